"""The one table of column names. Patterns match a name's key, and earlier ones are preferred."""

import re
from collections.abc import Sequence
from functools import lru_cache

from betasigma.data.units import split_unit


def _word(pattern: str) -> str:
    """The pattern as one of the words of a longer name."""
    return rf"(.*_)?({pattern})(_.*)?"


# The column or extension that a copy of a file gains.
ADDED = "BETASIGMA_ERR"

WAVE = r"wavelengths?|wavelen|waves?|wav|wvl|wl|lambda|lam|λ"
LOG_WAVE = rf"(log(_10)?|ln)_?({WAVE})"
SPECTRAL = (
    rf"opt_wave|{WAVE}|spectral_axis|awav|wavedata_vac_bary",
    LOG_WAVE,
    _word(rf"{WAVE}|wavedata|(obs|rest|vac|air)wave|angstroms?"),
    _word(r"freq|frequency|wavenumber|wavenum|energy"),
)
TIME = (
    r"time",
    _word(r"bjd|btjd|bkjd|bmjd|jdb|barytime|datebartt|datehel"),
    _word(r"hjd|hmjd|mhjd"),
    _word(r"jd|mjd|rjd|j_d|julian|datejd|obsmjd|obsjd|midpointmjdtai"),
    _word(r"time|times|obstime|tmid") + r"|t",
    _word(r"date|datetime|dateobs|timestamp|utc|epoch") + r"|days?|year",
)
OTHER_AXES = (r"velocity|velo|vel|vlsr|v_lsr|channel|chan|pixel|pix|phase|cadenceno", r"x")
AXES = (*SPECTRAL, *TIME, *OTHER_AXES)

MAGNITUDE = _word(r"[a-z]{0,3}mags?|magnitudes?|magpsf|magcal|mag[a-z]") + r"|m|irm_\d|(tfa|pca)_\d"
VALUES = (
    # A pipeline's corrected product comes before its raw one.
    r"pdcsap_flux|kspsap_flux|det_flux|cal_psf_flux|corr_flux|flux_corr|psf_flux_cor|opt_flam",
    r"flux|fluxes|mag|magnitude|ujy|rate|irm_1|spec|spectrum|sci|science|scidata|flam|f_?lambda|f_?nu",
    r"fcor|sap_flux|opt_counts|box_flam|whiteflux(sys)?|data|intensity|flx|surf_bright|net|signal",
    r"(box_)?counts?|count_?rate|rv|rvc|vrad|radial_velocity|mnvel|brightness",
    _word(r"[a-z]*flux|flux[a-z]|[a-z]{0,3}mag|magnitude|magpsf|counts|intensity"),
    r"y|m|f|value|vel|velocity",
)
# Words that make a column something other than an axis or a measurement.
ANCILLARY = _word(
    r"sky|bkg|bg|back|background|dark|model|cont|continuum|blaze|telluric|cal|lim|limit|limiting|zp|exp"
    r"|exposure|min|max|del|delta|width|bin|over|snr|sig|n|num|id|coefficients"
)
BACKGROUNDS = _word(r"sky|bkg|background|cal|telluric|model|blaze")

ERROR_WORDS = {
    "sigma": (
        *("err", "error", "errs", "errors", "unc", "uncertainty", "uncert", "sigma", "sig", "e", "stddev"),
        *("std", "sd", "dev", "noise", "stat_err", "stat_error", "rms", "staterror", "errorbar"),
    ),
    "ivar": ("ivar", "invvar", "inv_var", "inverse_variance", "ivariance"),
    "variance": ("var", "variance"),
}
BARE_ERRORS = {"errdata": "sigma", "dy": "sigma", "yerr": "sigma", "merr": "sigma", "stat": "variance"}
# Errors whose names do not contain the name of their value.
ERROR_RENAMES = (
    ("^irm", "ire"),
    ("^ifl", "ife"),
    ("^mag_", "mer_"),
    ("^surf_bright$", "sb_error"),
    ("^magpsf$", "sigmapsf"),
    ("^mnvel$", "errvel"),
    ("^flux", "err"),
    ("^magnitude$", "mag_err"),
)

FLAGS = (
    r"quality|sap_quality|dq|qual|qualdata|and_?mask|tess_flags|catflags|grade|irq_1|status|opt_mask|excluded",
    r"flags?|mask|masked|flag_mask|bitmask|pixmask|bad|badpix|bpm|gpm|good|valid|(data_)?quality(_flags?)?|box_mask",
    r"rejected_by_variability|variability_flag_reject|q_?flags?|pixel_flags|dq_flags?|moving",
)
GOOD_WHEN_SET = r"(opt|box)_mask|gpm|good|valid"

BANDS = r"band|bands|filter|filt|passband|bandpass|filter_?(code|name|id)|band_?name|phot_filter|fid|flt"
GROUPS = (
    BANDS,
    r"(sp|spec|echelle|spectral)?_?order|chip|arm|segment|detector",
    r"f|obs|observatory|telescope|tel|instrument|inst|ins_name",
)


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """A name without its case, unit and punctuation: "Flux Err1 (Jy)" gives "flux_err_1"."""
    return "_".join(re.findall(r"[^\W\d_]+|\d+", split_unit(name[:200])[0].lower()))


def matches(key: str, pattern: str) -> bool:
    return re.fullmatch(pattern, key) is not None


def is_added(name: str) -> bool:
    """Also true of the tagged names in a table with segments side by side."""
    return name.upper() == ADDED or name.upper().startswith(f"{ADDED}_")


def rank(key: str, patterns: Sequence[str]) -> int | None:
    return next((place for place, pattern in enumerate(patterns) if matches(key, pattern)), None)


@lru_cache(maxsize=4096)
def error_type_of(key: str) -> str | None:
    """What kind of error the name says that the column holds, if any."""
    if key in BARE_ERRORS:
        return BARE_ERRORS[key]
    for error_type in ("ivar", "variance", "sigma"):
        words = ERROR_WORDS[error_type]
        joined = "|".join(word for word in words if len(word) > 2)
        if matches(key, _word("|".join(words) + rf"|(flux|mag|sci)({joined})|({joined})(flux|mag)")):
            return error_type
    return None


@lru_cache(maxsize=4096)
def axis_rank(key: str) -> int | None:
    return None if error_type_of(key) or matches(key, ANCILLARY) else rank(key, AXES)


@lru_cache(maxsize=4096)
def value_rank(key: str) -> int | None:
    place = rank(key, VALUES)
    if place != 0 and (error_type_of(key) or matches(key, ANCILLARY)):
        return None
    return place


@lru_cache(maxsize=4096)
def is_known(key: str) -> bool:
    ranks = (axis_rank(key), value_rank(key), error_type_of(key), rank(key, FLAGS), rank(key, GROUPS))
    return any(place is not None for place in ranks)


def error_keys(value: str) -> list[str]:
    """The keys that the error of this value may have, with their underscores removed."""
    parts = value.split("_")
    keys = [re.sub(old, new, value) for old, new in ERROR_RENAMES if re.match(old, value)]
    for word in (word for words in ERROR_WORDS.values() for word in words):
        keys += ["".join([*parts[:at], word, *parts[at:]]) for at in range(len(parts), -1, -1)]
    keys += [f"d{value}", f"s{value}"]
    return [key.replace("_", "") for key in keys]
