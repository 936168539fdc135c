"""A copy of every real file, opened by us and by each library that opens the original."""

import json
import warnings

import numpy as np
import pytest
from astropy.io import ascii, fits
from astropy.table import Table

import betasigma as bs
from tests.core.copies.checks import NAME, check_lines_kept, round_trip

FILES = 40


def by_astropy(path, form):
    if form.startswith("FITS"):
        with fits.open(path) as hdus:
            return [np.shape(hdu.data) for hdu in hdus if hdu.name != NAME]
    table = Table.read(path, format="votable") if form == "VOTable" else ascii.read(path)
    return [np.asarray(column) for column in table.itercols()]


def by_specutils(path, _):
    from specutils import Spectrum

    return [Spectrum.read(path).flux.value]


def by_specutils_list(path, _):
    from specutils import SpectrumList

    return [spectrum.flux.value for spectrum in SpectrumList.read(path)]


def by_lightkurve(path, _):
    import lightkurve

    return [np.asarray(lightkurve.read(str(path)).flux.value)]


# The originals that each library opens. Listed, since a library takes seconds to refuse the others.
SPECTRA = {
    "uves-cvso109-redl.fits",
    "keck-esi-ph957-log.fits",
    "gbt-radio-1d.fits",
    "jwst-nirspec-ceers1027-x1d.fits",
    "sdss-shoc579-spec-lite.fits",
    "sdss-dr7-spspec.fits",
    "akari-spitzer-pah.ecsv",
}
OPENS = {
    by_specutils: SPECTRA,
    by_specutils_list: SPECTRA
    | {
        "desi-coadd.fits",
    },
    by_lightkurve: {
        "kepler-hatp7-q0-slc.fits",
        "kepler-90-q5-llc.fits",
        "k2-epic211121743-c04-llc.fits",
        "tess-kelt1-s17-spoc-lc.fits",
        "tess-tglc-tic218795833-s07.fits",
        "tess-cdips-s06-llc.fits",
    },
}
NOT_IN_ASTROPY = {"ogle-kmt-ob161928-mrt.txt"}


@pytest.mark.parametrize("number", range(FILES))
def test_copy_keeps_the_file_and_opens_wherever_it_did(number, real_data, tmp_path):
    entry = json.loads((real_data / "manifest.json").read_text())[number]
    path = real_data / entry["name"]
    copy, form = round_trip(path, tmp_path), bs.read(path).format
    if not form.startswith(("FITS", "VOTable")):
        check_lines_kept(path, copy)
    openers = [opener for opener, names in OPENS.items() if path.name in names]
    with warnings.catch_warnings(action="ignore"):
        for opener in openers + [by_astropy] * (path.name not in NOT_IN_ASTROPY):
            before, after = opener(path, form), opener(copy, form)
            assert len(after) == len(before) + (opener is by_astropy and not form.startswith("FITS"))
            for new, old in zip(after, before, strict=False):
                np.testing.assert_array_equal(new, old)
