import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from scipy.interpolate import BSpline

import betasigma as bs
from tests.core.readers.files import (
    base,
    chosen,
    excluded,
    image,
    multispec_cards,
    primary,
    table,
    write_fits,
)

X, Y = base(400)
I = np.arange(400.0)  # noqa: E741
ORDERS = np.array([Y, Y + 10, Y + 20])
WAVES = np.array([X, X + 30, X + 60])
ERRORS = np.full((3, 400), 2.0)
FLAGS = np.tile(I == 7, (3, 1)).astype(np.int32)


@pytest.mark.parametrize(
    ("keywords", "x", "unit"),
    [
        ({"CRVAL1": 5000, "CDELT1": 0.1}, X, "Angstrom"),
        ({"CRVAL1": "5000.0", "CDELT1": "1.0D-1", "CRPIX1": 1}, X, "Angstrom"),
        ({"CRVAL1": 5001, "CRPIX1": 11, "CD1_1": 0.1, "CDELT1": 1, "CUNIT1": "Angstroms"}, X, "Angstrom"),
        ({"CRVAL1": 500, "CRPIX1": 1, "PC1_1": 0.005, "CDELT1": 2, "CUNIT1": "nm"}, X / 10, "nm"),
        ({"CTYPE1": "WAVE", "CRVAL1": 5e-7, "CDELT1": 1e-11}, (X + 0.1) * 1e-10, "m"),
        ({"CTYPE1": "AWAV", "CRVAL1": 5000, "CDELT1": 0.1, "CRPIX1": 1}, X, "Angstrom"),
        ({"CTYPE1": "VELO-LSR", "CRVAL1": 0, "CDELT1": -500, "CRPIX1": 1}, -500 * I, "m/s"),
        ({"W0": 5000, "WPC": 0.1}, X, "Angstrom"),
        ({"CRVAL1": 5000, "CDELT1": 0.1, "DC__FLAG": 1}, X, "Angstrom"),
        ({"COEFF0": 3.6, "COEFF1": 1e-4}, 10 ** (3.6 + 1e-4 * I), "Angstrom"),
        ({"CTYPE1": "LOG-LINEAR", "CRVAL1": 4.179, "CDELT1": 6e-6}, 10 ** (4.179 + 6e-6 * I), "Angstrom"),
        ({"CTYPE1": "LOGLAM", "CRVAL1": 3.6, "CDELT1": 1e-4}, 10 ** (3.6 + 1e-4 * I), "Angstrom"),
        (
            {"CTYPE1": "WAVE-LOG", "CRVAL1": 3.6, "CDELT1": 1e-4, "CRPIX1": 1},
            10 ** (3.6 + 1e-4 * I),
            "Angstrom",
        ),
        ({"CTYPE1": "log(wavelength)", "CRVAL1": 8.2, "CDELT1": 5e-6}, np.exp(8.2 + 5e-6 * I), "Angstrom"),
        ({"CUNIT1": "log(nm)", "CRVAL1": 2.6, "CDELT1": 1e-4}, 10 ** (2.6 + 1e-4 * I), "nm"),
        (
            {"CTYPE1": "WAVE-LOG", "CRVAL1": 4e3, "CD1_1": 0.8, "CRPIX1": 1},
            4e3 * np.exp(2e-4 * I),
            "Angstrom",
        ),
        ({"CRVAL1": 1, "CDELT1": 1, "CRPIX1": 1, "CTYPE1": "LINEAR"}, I + 1, "pixel"),
        ({}, I + 1, "pixel"),
    ],
)
def test_spellings_of_the_axis(path, keywords, x, unit):
    series = bs.read(write_fits(path, primary(Y, **keywords))).segments[0]
    np.testing.assert_allclose(series.x, x, rtol=1e-12)
    assert (series.x_unit, series.kind) == (unit, "spectrum")


@pytest.mark.parametrize(
    ("kind", "unit", "extra"),
    [
        ("WAVE-F2W", "Angstrom", {}),
        ("AWAV-LOG", "nm", {}),
        ("FREQ-W2F", "MHz", {}),
        ("VOPT-F2W", "km/s", {"RESTFRQ": 1.42e9}),
        ("AWAV-GRA", "Angstrom", {"PV1_0": 4.5e5, "PV1_1": 1, "PV1_2": 27.0, "PV1_3": 1.765}),
    ],
)
def test_nonlinear_axes_match_astropy(path, kind, unit, extra):
    hdu = primary(Y, CTYPE1=kind, CUNIT1=unit, CRVAL1=5000.0, CDELT1=2.0, CRPIX1=100.0, **extra)
    wcs = WCS(hdu.header)
    expected = (wcs.wcs_pix2world(I, 0)[0] * wcs.wcs.cunit[0]).to_value(unit)
    assert np.ptp(np.diff(expected)) > 1e-4
    np.testing.assert_allclose(bs.read(write_fits(path, hdu)).segments[0].x, expected, rtol=1e-12)


@pytest.mark.parametrize("indexed", [False, True])
def test_tabulated_axis_matches_astropy(path, indexed):
    knots = np.array([1.0, 90, 250, 400]) if indexed else I + 1
    lookup = table({"WAVES": [(1e-6 + 1e-12 * knots**2)[:, None]], "AT": [knots]}, "WCS-TAB", {"WAVES": "m"})
    keywords = {"PS1_0": "WCS-TAB", "PS1_1": "WAVES"} | ({"PS1_2": "AT"} if indexed else {})
    write_fits(
        path, primary(Y, CTYPE1="WAVE-TAB", CUNIT1="m", CRVAL1=1, CRPIX1=1, CDELT1=1, **keywords), lookup
    )
    with fits.open(path) as hdus:
        expected = WCS(hdus[0].header, hdus).wcs_pix2world(I, 0)[0]
    (series,) = bs.read(path).segments
    np.testing.assert_allclose([series.x, series.y], [expected, Y], rtol=1e-12)


def test_a_spectrum_along_the_third_axis(path):
    keywords = {"CTYPE1": "RA---SIN", "CTYPE2": "DEC--SIN", "CTYPE3": "FREQ", "CRPIX3": 1}
    series = bs.read(
        write_fits(path, primary(Y.reshape(1, 400, 1, 1), CRVAL3=1e9, CDELT3=1e3, **keywords))
    ).segments[0]
    np.testing.assert_array_equal([series.x, series.y], [1e9 + 1e3 * I, Y])
    assert series.x_unit == "Hz"


N = (I - 199.5) / 199.5
CUBIC = 6 * BSpline(np.arange(-3, 6), [800, 820, 850, 870, 900], 3)(I / 399 * 2)
HEAD = "1 50 2 5000 0.1 400 0. 1 9"


@pytest.mark.parametrize(
    ("spec", "x"),
    [
        ("1 50 0 5000 0.1 400 0.5 1 9", X / 1.5),
        ("1 50 1 3.6 1.0D-4 400 0.5 1 9", 10 ** (3.6 + 1e-4 * I) / 1.5),
        (f"{HEAD} 1. 0. 1 3 1. 400. 5000 20 0.5", 5000 + 20 * N + 0.5 * (2 * N**2 - 1)),
        (f"{HEAD} 1. 3. 2 3 1. 400. 5000 20 0.5", 5003 + 20 * N + 0.25 * (3 * N**2 - 1)),
        (f"{HEAD} 1. 0. 3 2 1. 400. 800 820 850 870 900", CUBIC),
        (f"{HEAD} 1. 0. 4 2 1. 400. 5000 5010 5030", np.interp(I, [0, 199.5, 399], [5000, 5010, 5030])),
        (f"{HEAD} 1. 0. 5 400 " + " ".join(map(str, X)), X),
        (f"{HEAD} 1. 0. 6 3 0 1 5000 101 5010 400 5050", np.interp(I, [0, 100, 399], [5000, 5010, 5050])),
        (f"{HEAD} 1. 0. 6 6 0 1 5000 101 5010 400 5050", np.interp(I, [0, 100, 399], [5000, 5010, 5050])),
        (f"{HEAD} 1. 0. 1 2 1. 400. 5000 20 3. 0. 2 2 1. 400. 5004 20", 5003 + 20 * N),
    ],
    ids=lambda value: value[24:44] if isinstance(value, str) else "",
)
def test_every_multispec_function(path, spec, x):
    dataset = bs.read(
        write_fits(path, primary(ORDERS[:2], **multispec_cards("2 51 0 4000 1 300 0 1 9", spec)))
    )
    short, series = dataset.segments
    np.testing.assert_allclose(series.x, x, rtol=1e-12)
    assert (series.name, series.x_unit, short.good.sum()) == ("order 50", "Angstrom", 300)


def test_a_section_of_a_multispec_image(path):
    cards = multispec_cards(*(f"{n} {n} 0 {1000 * n} 1 500 0 1 9" for n in (1, 2, 3)))
    segments = bs.read(write_fits(path, primary(ORDERS[:2], LTV1=-10, LTV2=-1, **cards))).segments
    assert [series.x[0] for series in segments] == [2010, 3010]


@pytest.mark.parametrize("apertures", [1, 3])
def test_iraf_bands(path, apertures):
    data = np.array([ORDERS, ORDERS + 1, ORDERS * 0 + 5, ERRORS])[:, :apertures]
    titles = [
        "spectrum - background fit",
        "raw - background fit",
        "background - background fit",
        "sigma - fit",
    ]
    bands = {f"BANDID{n}": title for n, title in enumerate(titles, 1)}
    cards = multispec_cards(*(f"{n} {n} 0 5000 0.1 400 0 1 9" for n in range(1, apertures + 1)))
    dataset = bs.read(write_fits(path, primary(data, **cards, **bands)))
    assert chosen(dataset, "y", "error") == ("spectrum", "sigma")
    np.testing.assert_array_equal([series.y for series in dataset.segments], ORDERS[:apertures])
    np.testing.assert_array_equal(bs.read(path, y="raw").segments[0].y, Y + 1)


@pytest.mark.parametrize("observatory", ["ESO", "TNG", "OHP"])
def test_echelle_polynomials(path, observatory):
    terms = {
        f"HIERARCH {observatory} DRS CAL TH COEFF LL{at}": c
        for at, c in enumerate([5000, 0.1, 1e-6, 5030, 0.1, 0])
    }
    write_fits(path, primary(ORDERS[:2], **terms, **{f"HIERARCH {observatory} DRS CAL TH DEG LL": 2}))
    np.testing.assert_allclose([series.x for series in bs.read(path).segments], [X + 1e-6 * I**2, X + 30])


def named(*titles):
    return [image(data, title) for data, title in zip([ORDERS, ERRORS, WAVES, FLAGS], titles, strict=False)]


LAYOUTS = {
    "ESPRESSO": lambda: [
        *named("SCIDATA", "ERRDATA", "WAVEDATA_VAC_BARY", "QUALDATA"),
        image(WAVES - 1, "WAVEDATA_AIR_BARY"),
        image(ERRORS, "DLLDATA_VAC_BARY"),
    ],
    "CARMENES": lambda: [
        image(ORDERS, "SPEC"),
        image(ORDERS * 2, "CONT"),
        image(ERRORS, "SIG"),
        image(WAVES, "WAVE"),
    ],
    "NEID": lambda: [
        image(data, fibre + role)
        for role, data in (("FLUX", ORDERS), ("VAR", ERRORS**2), ("WAVE", WAVES))
        for fibre in ("SCI", "SKY", "CAL")
    ],
    "primary and extensions": lambda: [
        primary(ORDERS),
        image(ERRORS**-2, "IVAR"),
        image(WAVES, "WAVELENGTH"),
    ],
    "versions": lambda: [
        image(data[at], name, EXTVER=at + 1, CRVAL1=WAVES[at, 0], CD1_1=0.1)
        for at in range(3)
        for name, data in (("SCI", ORDERS), ("VAR", ERRORS**2), ("DQ", FLAGS))
    ],
    "wavelengths first": lambda: [
        image(data[at], name)
        for at in range(3)
        for name, data in (("WAVE", WAVES), ("FLUX", ORDERS), ("ERR", ERRORS))
    ],
    "suffixes": lambda: [
        image(data[at], f"{name}_{arm}")
        for name, data in (("WAVE", WAVES), ("FLUX", ORDERS), ("FLUX_ERR", ERRORS))
        for at, arm in enumerate("UVN")
    ],
    "planes": lambda: [primary(np.array([WAVES, ORDERS, ERRORS]))],
    "Spextool": lambda: [primary(np.stack([WAVES, ORDERS, ERRORS, FLAGS], axis=1))],
    "compressed": lambda: [
        fits.CompImageHDU(ORDERS, name="FLUX", compression_type="GZIP_1", quantize_level=0),
        *named("", "ERR", "WAVE")[1:],
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_companion_images(path, layout):
    dataset = bs.read(write_fits(path, *LAYOUTS[layout]()))
    found = [[series.x, series.y, series.error] for series in dataset.segments]
    np.testing.assert_allclose(found, np.stack([WAVES, ORDERS, ERRORS], axis=1))
    assert len({series.name for series in dataset.segments}) == 3
    if layout in ("ESPRESSO", "versions", "Spextool"):
        assert [excluded(series) for series in dataset.segments] == [{"flagged": 1}] * 3


@pytest.mark.parametrize("transposed", [False, True])
def test_unlabelled_rows_are_a_guess(path, transposed):
    rows = np.array([X, Y, ERRORS[0]])
    dataset = bs.read(write_fits(path, primary(rows.T if transposed else rows)))
    (series,) = dataset.segments
    np.testing.assert_array_equal([series.x, series.y, series.error], rows)
    assert dataset.choices["x"].guessed


def test_unnamed_extensions_are_a_guess(path):
    dataset = bs.read(write_fits(path, primary(Y), image(ERRORS[0]), image(X)))
    (series,) = dataset.segments
    np.testing.assert_array_equal([series.x, series.y, series.error], [X, Y, ERRORS[0]])
    assert dataset.choices["x"].guessed
    assert dataset.choices["error"].guessed


def test_one_extension_for_each_chip(path):
    write_fits(
        path, *(image(ORDERS[at], f"CHIP{at + 1}", CRVAL1=WAVES[at, 0], CDELT1=0.1) for at in range(3))
    )
    dataset = bs.read(path)
    assert [series.name for series in dataset.segments] == ["CHIP1", "CHIP2", "CHIP3"]
    assert dataset.choices["hdu"].alternatives == ("all", "1: CHIP1", "2: CHIP2", "3: CHIP3")
    for hdu in (2, "2", "chip2", "2: CHIP2"):
        (series,) = bs.read(path, hdu=hdu).segments
        np.testing.assert_allclose([series.x, series.y], [WAVES[1], ORDERS[1]])


def test_naming_a_companion_makes_it_the_values(path):
    write_fits(path, *LAYOUTS["CARMENES"]())
    series = bs.read(path, hdu="CONT").segments[0]
    np.testing.assert_array_equal([series.x, series.y], [X, 2 * Y])
    assert series.error is None


def test_blank_pixels_are_missing(path):
    stored = np.where(I == 3, -32768, Y).astype(np.int16)
    assert excluded(bs.read(write_fits(path, primary(stored, BLANK=-32768))).segments[0]) == {"missing": 1}


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CRVAL1": 150.0, "CD1_1": 1e-4},
        {"CRVAL1": 33.0, "CDELT1": 2.0},
    ],
)
def test_a_picture_is_refused_even_with_a_catalogue(path, keywords):
    write_fits(path, primary(Y.reshape(20, 20), **keywords), table({"RA": X, "DEC": Y}))
    with pytest.raises(bs.InputError, match="2-D image"):
        bs.read(path)
    assert bs.read(path, hdu=1).segments[0].y.size == 400
