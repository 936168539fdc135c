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


def opened(opener, path, form):
    """None if the library refuses the file, which it may do with any exception."""
    try:
        return opener(path, form)
    except Exception:  # noqa: BLE001
        return None


@pytest.mark.parametrize("number", range(FILES))
def test_copy_keeps_the_file_and_opens_wherever_it_did(number, real_data, tmp_path, record_property):
    entry = json.loads((real_data / "manifest.json").read_text())[number]
    path = real_data / entry["name"]
    copy, form = round_trip(path, tmp_path), bs.read(path).format
    if not form.startswith(("FITS", "VOTable")):
        check_lines_kept(path, copy)
    peers = [by_specutils, by_specutils_list] if entry["kind"] == "spectrum" else [by_lightkurve]
    with warnings.catch_warnings(action="ignore"):
        for opener in (by_astropy, *peers):
            if before := opened(opener, path, form):
                record_property("opens", opener.__name__)
                after = opener(copy, form)
                assert len(after) == len(before) + (opener is by_astropy and not form.startswith("FITS"))
                for new, old in zip(after, before, strict=False):
                    np.testing.assert_array_equal(new, old)
