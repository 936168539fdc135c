"""The axis that an image's header describes: FITS WCS, its older spellings, and echelle polynomials."""

import re
from collections.abc import Callable

import numpy as np

from betasigma.arrays import Floats
from betasigma.errors import InputError
from betasigma.readers import multispec
from betasigma.readers.faults import excerpt, parsing
from betasigma.readers.sheet import Column, Header, Sheet, header_number, header_text
from betasigma.readers.units import known_unit, split_unit

# The coordinate types of the FITS standard, each with its name and its default unit.
_STANDARD = {
    **dict.fromkeys(("WAVE", "AWAV"), ("wavelength", "m")),
    **dict.fromkeys(("VRAD", "VOPT", "VELO", "FELO"), ("velocity", "m/s")),
    **dict.fromkeys(("ZOPT", "BETA"), ("velocity", "")),
    "FREQ": ("frequency", "Hz"),
    "ENER": ("energy", "J"),
    "WAVN": ("wavenumber", "1/m"),
    "TIME": ("time", "s"),
}
_NONLINEAR = re.compile(r"[A-Z]{4}-(LOG|[FWVA]2[FWVA]|GR[IA])")


def dispersion_axis(header: Header, shape: tuple[int, ...]) -> int:
    """The FITS number of the axis along which the series runs."""
    long = [axis for axis, size in enumerate(shape[::-1], 1) if size > 1]
    if len(long) < 2:
        return long[0] if long else 1
    typed = [axis for axis in long if header_text(header, f"CTYPE{axis}").upper()[:4] in _STANDARD]
    if typed:
        return typed[0]
    is_extracted = "spec" in header_text(header, "WAT0_001")  # DISPAXIS then recalls the raw frame
    if not is_extracted and header_number(header, "DISPAXIS") == 2 and "CRVAL2" in header and 2 in long:
        return 2
    is_column_list = len(long) == 2 and shape[-long[0]] <= 5 and shape[-long[1]] >= 100
    return long[1] if is_column_list else long[0]


def header_axis(header: Header, axis: int, length: int, parts: int, tables: list[Sheet]) -> Column | None:
    pixels = np.arange(1.0, length + 1)
    if multispec.is_multispec(header):
        return multispec.axis_column(header, length, parts)
    polynomials = _echelle_polynomials(header, parts)
    if polynomials is not None:
        return Column(
            "wavelength (header)",
            lambda: np.polynomial.polynomial.polyval(pixels - 1, polynomials.T),
            length,
            parts,
            "Angstrom",
        )
    return _wcs_axis(header, axis, pixels, tables)


def _echelle_polynomials(header: Header, orders: int) -> Floats | None:
    """The pipeline of HARPS, HARPS-N and SOPHIE lists each order's coefficients, in pixels from 0."""
    keyword = next((keyword for keyword in header if keyword.endswith("DRS CAL TH DEG LL")), None)
    degree = header_number(header, keyword) if keyword else None
    if not keyword or degree is None or not orders or not 0 < degree < 20:
        return None
    stem = keyword.replace("DEG LL", "COEFF LL")
    coefficients = [header_number(header, f"{stem}{at}") for at in range(orders * (int(degree) + 1))]
    return None if None in coefficients else np.array(coefficients, dtype=np.float64).reshape(orders, -1)


def _step(header: Header, axis: int) -> float | None:
    matrix, rotation = header_number(header, f"CD{axis}_{axis}"), header_number(header, f"PC{axis}_{axis}")
    increment = header_number(header, f"CDELT{axis}")
    if rotation is not None:
        return rotation * (1.0 if increment is None else increment)
    return matrix or increment


def _wcs_axis(header: Header, axis: int, pixels: Floats, tables: list[Sheet]) -> Column | None:
    kind = header_text(header, f"CTYPE{axis}").upper()
    start, step = header_number(header, f"CRVAL{axis}"), _step(header, axis)
    logarithmic = header_number(header, "DC-FLAG") == 1
    standard = kind[:4] in _STANDARD and kind[4:5] in ("", "-")
    # The standard's default is 0, but writers that do not follow it mean the first pixel.
    reference = header_number(header, f"CRPIX{axis}")
    reference = (0.0 if standard and not logarithmic else 1.0) if reference is None else reference
    name, unit = _name_and_unit(header, axis, kind)

    def column(load: Callable[[], Floats], unit: str = unit, guessed: bool = False) -> Column:
        return Column(f"{name} (WCS)", load, pixels.size, unit=unit, guessed=guessed)

    if kind.endswith("-TAB"):
        lookup = _lookup_column(header, axis, 1, tables)
        places = (start or 0.0) + (step or 1.0) * (pixels - reference)
        return column(lambda: _tabulated(header, axis, lookup, places, tables), unit or lookup.unit)
    if start is None and step is None and axis == 1:
        logarithmic |= "COEFF0" in header
        start, step, reference = (
            header_number(header, "COEFF0", "W0"),
            header_number(header, "COEFF1", "WPC"),
            1.0,
        )
    if not step or (start is None and not standard):
        return None
    start = start or 0.0
    if (
        not (unit or standard)
        and step == 1
        and abs(start - reference) <= 1
        or kind.startswith("PIX")
        and step == 1
    ):
        return None
    linear = start + step * (pixels - reference)
    base = _log_base(header, axis, kind, logarithmic, start, step, unit)
    if base:
        stated = logarithmic or not standard
        return column(lambda: base**linear, unit or ("Angstrom" if logarithmic else ""), guessed=not stated)
    if standard and not unit and (name != "wavelength" or abs(start) < 1e-2):
        unit = (
            header_text(header, "TIMEUNIT")
            if name == "time" and "TIMEUNIT" in header
            else _STANDARD[kind[:4]][1]
        )
    if _NONLINEAR.fullmatch(kind):
        return column(lambda: _by_astropy(header, axis, kind, unit, (start, step, reference), pixels), unit)
    is_plain = name == "axis" and not unit
    if is_plain and header.get("NAXIS", 1) > 1 and not 900 <= start <= 60_000:
        return None  # the offset of a window on a detector
    return column(lambda: linear, unit)


def _name_and_unit(header: Header, axis: int, kind: str) -> tuple[str, str]:
    stated = header_text(header, f"CUNIT{axis}") or multispec.attribute(header, axis, "units")
    if stated.lower().startswith(("log", "ln")):
        stated = split_unit(stated)[1] or stated.partition(" ")[2]
    in_type = known_unit(split_unit(kind)[1] or kind) or ""
    unit = stated or header_text(header, "WAVEUNIT") or in_type
    if kind[:4] in _STANDARD:
        return _STANDARD[kind[:4]][0], unit
    label = f"{kind} {multispec.attribute(header, axis, 'label').upper()}"
    is_wavelength = re.search("WAV|LAM", label) or known_unit(unit) in ("Angstrom", "nm", "um")
    return "wavelength" if is_wavelength or "DC-FLAG" in header or "COEFF0" in header else "axis", unit


def _log_base(
    header: Header, axis: int, kind: str, flagged: bool, start: float, step: float, unit: str
) -> float:
    """The base, if the header's numbers are logarithms of the coordinate, else 0."""
    if abs(start) > 20:  # IRAF, too, takes such a start as linear whatever the flag says
        return 0.0
    if flagged:
        return 10.0
    words = f"{kind} {header_text(header, f'CUNIT{axis}').upper()}"
    if _NONLINEAR.fullmatch(kind):
        # A few Angstrom in tiny steps is a misuse of -LOG for base ten.
        misused = kind.endswith("LOG") and known_unit(unit) in (None, "", "Angstrom") and 2.9 < start < 4.8
        return 10.0 if misused and abs(step) < 1e-3 else 0.0
    if re.search(r"\bLN", words):
        return float(np.e)
    if "LOG" in words:
        return float(np.e) if 6.5 < start < 11 and "10" not in words and "FREQ" not in words else 10.0
    return 0.0


def _by_astropy(
    header: Header, axis: int, kind: str, unit: str, line: tuple[float, float, float], pixels: Floats
) -> Floats:
    from astropy import units
    from astropy.wcs import WCS

    spelled = known_unit(unit) or (unit if unit in ("J", "1/m") else "")
    with parsing("spectral WCS"):
        # A logarithmic axis has the same form in any unit, known or not.
        spelled = spelled or (_STANDARD[kind[:4]][1] if kind.endswith("LOG") or not unit else "unknown")
        wcs = WCS(naxis=1)
        wcs.wcs.ctype, wcs.wcs.cunit = [kind], [units.Unit(spelled)]
        wcs.wcs.crval, wcs.wcs.cdelt, wcs.wcs.crpix = ([number] for number in line)
        wcs.wcs.restfrq = header_number(header, "RESTFRQ", "RESTFREQ") or 0.0
        wcs.wcs.restwav = header_number(header, "RESTWAV") or 0.0
        given = {at: header_number(header, f"PV{axis}_{at}") for at in range(7)}
        wcs.wcs.set_pv([(1, at, value) for at, value in given.items() if value is not None])
        world = wcs.wcs_pix2world(pixels, 1)[0]
        return np.asarray((world * wcs.wcs.cunit[0]).to_value(spelled))


def _lookup_column(header: Header, axis: int, parameter: int, tables: list[Sheet]) -> Column:
    extension, name = (header_text(header, f"PS{axis}_{at}") for at in (0, parameter))
    version = header_number(header, f"PV{axis}_1") or 1
    for table in tables:
        is_meant = (
            table.name.upper() == extension.upper()
            and (header_number(table.header, "EXTVER") or 1) == version
        )
        if is_meant and (column := table.find(name)) and not column.is_text:
            return column
    raise InputError(
        f"The axis is in column '{excerpt(name)}' of extension '{excerpt(extension)}', which the file lacks. "
        "Download it again."
    )


def _tabulated(header: Header, axis: int, lookup: Column, places: Floats, tables: list[Sheet]) -> Floats:
    """The -TAB algorithm: interpolate in the table, through its index vector if it has one."""
    coordinates = lookup.numbers().values
    index = np.arange(1.0, coordinates.size + 1)
    if header_text(header, f"PS{axis}_2"):
        index = _lookup_column(header, axis, 2, tables).numbers().values
    if index.size != coordinates.size or index.size < 2:
        raise InputError("The table of the axis is damaged: its index does not match it. Download it again.")
    order = np.argsort(index, kind="stable")
    return np.asarray(np.interp(places, index[order], coordinates[order], left=np.nan, right=np.nan))
