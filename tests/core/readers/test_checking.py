"""A reading is checked before it is trusted, and what a file states is believed."""

import csv
import io

import astropy.units as u
import numpy as np
import pytest
from astropy.io import fits
from astropy.table import Table
from hypothesis import given, settings
from hypothesis import strategies as st

import betasigma as bs
from betasigma.errors import UnclearColumnsError
from betasigma.readers.instruments import RECORDS

RANDOM = np.random.default_rng(8)
SIZE = 120
TIME = 2459000 + np.sort(RANDOM.uniform(0, 50, SIZE)).round(5)
WAVE = 5000 + 0.5 * np.arange(SIZE)
FLUX, SIGMA = RANDOM.normal(100, 2, SIZE).round(4), RANDOM.uniform(1.9, 2.1, SIZE).round(4)
EVERY_TENTH = np.arange(SIZE) % 10 == 3
HELIOCENTRIC = TIME + 0.005 * np.sin(TIME / 58)


def read(path, columns, units=None, meta=None, format="ascii.ecsv", **choices):
    Table(columns, units=units, meta=meta).write(path, format=format, overwrite=True)
    return bs.read(path, **choices)


@pytest.mark.parametrize(
    "junk",
    [np.zeros(SIZE), np.full(SIZE, 7.0), HELIOCENTRIC, np.full(SIZE, np.nan)],
    ids=["zero", "same", "clock", "empty"],
)
def test_a_value_that_does_not_convince_is_replaced_asked_about_or_flagged(path, junk):
    replaced = read(path, {"time": TIME, "flux": junk, "counts": FLUX})
    assert replaced.choices["y"].value == "counts"
    assert np.isnan(junk).all() or "so 'counts' is measured" in replaced.notes[0]
    with pytest.raises(UnclearColumnsError, match="Choose x and y among time, flux, ap3") as asked:
        read(path, {"time": TIME, "flux": junk, "ap3": FLUX})
    assert asked.value.rows[0][::2] == [str(TIME[0]), str(FLUX[0])]
    for series in (bs.read(path, y="flux").segments[0], read(path, {"time": TIME, "flux": junk}).segments[0]):
        assert "may not be the measurement" in bs.analyze(series).diagnostics.warnings[0]


@pytest.mark.parametrize(("role", "pair"), [("y", ("flux", "mag")), ("x", ("jd", "mjd"))])
@pytest.mark.parametrize("step", [1, -1])
def test_a_tie_goes_to_the_first_column_and_a_note_names_the_other(path, role, pair, step):
    first, second = pair[::step]
    known = {"jd": TIME, "mjd": TIME - 2400000.5, "flux": FLUX, "mag": 20 - 2.5 * np.log10(FLUX)}
    columns = {name: known[name] for name in (first, second, "jd", "flux")}
    dataset = read(path, columns)
    assert dataset.choices[role].value == first
    assert dataset.notes == (
        f"Column '{first}' is used as {role}, but {role} could also be set to {second}.",
    )
    assert not read(path, columns, **{role: second}).notes


def test_errors_settle_a_tie_without_a_note(path):
    dataset = read(path, {"time": TIME, "mag": 20 - 2.5 * np.log10(FLUX), "flux": FLUX, "flux_err": SIGMA})
    assert (dataset.choices["y"].value, dataset.notes) == ("flux", ())


def test_a_steep_straight_signal_is_no_clock(path):
    assert (
        not read(path, {"time": TIME, "flux": FLUX + 1e3 * (TIME - TIME[0]), "ap3": FLUX}).segments[0].doubt
    )


def test_a_second_clock_without_a_name_is_passed_over_and_flags_are_asked_about(path):
    np.savetxt(path, np.c_[TIME, HELIOCENTRIC, FLUX, SIGMA])
    np.testing.assert_array_equal(bs.read(path).segments[0].error, SIGMA)
    np.savetxt(path, np.c_[TIME, EVERY_TENTH, FLUX])
    with pytest.raises(UnclearColumnsError, match="only two values"):
        bs.read(path)


def test_wavelengths_are_no_errors(path):
    np.savetxt(path, np.c_[WAVE, FLUX, WAVE / 1e4])
    assert bs.read(path).segments[0].error is None


@pytest.mark.parametrize(
    ("errors", "units"),
    [
        ({"flux_err": 1000 * SIGMA}, {"flux_err": "mJy"}),
        ({"noise": SIGMA**2}, {"noise": "Jy2"}),
        ({"ivar": 1e-6 / SIGMA**2}, {"ivar": "mJy-2"}),
        ({"flux_err": 100 * SIGMA / FLUX}, {"flux_err": "%"}),
        ({"flux_rel_err": SIGMA / FLUX}, {}),
        ({"flux_errp": 1.5 * SIGMA, "flux_errn": -0.5 * SIGMA}, {}),
        ({"err_lo": 0.5 * SIGMA, "time_err": SIGMA / 9, "err_hi": 1.5 * SIGMA}, {}),
        ({"E_flux": 1.5 * SIGMA, "e_flux": 0.5 * SIGMA}, {}),
    ],
    ids=lambda each: " ".join(each),
)
def test_errors_become_one_sigma_in_the_unit_of_y(path, errors, units):
    series = read(path, {"time": TIME, "flux": FLUX, **errors}, {"flux": "Jy", **units}).segments[0]
    np.testing.assert_allclose(series.error, SIGMA)


def test_ones_mean_good_unless_they_lie_on_the_worse_rows(path):
    series = read(
        path, {"time": TIME, "flux": FLUX + 50 * EVERY_TENTH * SIGMA, "qual": 1 - EVERY_TENTH}
    ).segments[0]
    np.testing.assert_array_equal(series.good, ~EVERY_TENTH)
    few = np.arange(SIZE) % 5 == 0
    wild = np.where(few, FLUX, RANDOM.normal(100, 40, SIZE))
    np.testing.assert_array_equal(
        read(path, {"time": TIME, "flux": wild, "flag": 1 - few}).segments[0].good, few
    )


def test_a_bit_mask_belongs_to_its_pipeline_and_idle_flags_get_a_note(path):
    columns = {"time": TIME, "flux": FLUX, "quality": 2048 * EVERY_TENTH, "moon_flag": EVERY_TENTH[::-1]}
    spoc, other = (
        read(path, columns, meta={"TELESCOP": "TESS", "ORIGIN": by}) for by in ("NASA/Ames", "Ours")
    )
    assert (spoc.instrument, spoc.segments[0].good.sum()) == ("TESS", SIZE)
    assert (other.instrument, other.segments[0].good.sum()) == ("", SIZE - 12)
    assert "not applied: moon_flag" in other.notes[0]


def test_objects_are_never_merged_but_spellings_and_detections_are_no_objects(path):
    columns = {"time": TIME, "mag": FLUX / 10, "band": np.tile(["r", "R"], 60), "source_id": np.arange(SIZE)}
    dataset = read(path, {**columns, "Star Name": np.repeat(["SS Cyg", "SS CYG", "U Gem"], 40)})
    found = [(series.name, series.y.size) for series in dataset.segments]
    assert found == [("SS Cyg, r", 40), ("SS Cyg, R", 40), ("U Gem, r", 20), ("U Gem, R", 20)]


def test_fluxes_are_put_on_one_zero_point_unless_they_are_already(path):
    zero_point = np.where(EVERY_TENTH, 27.5, 25)
    for factor in (np.where(EVERY_TENTH, 10, 1), 1):
        series = read(
            path, {"time": TIME, "flux": factor * FLUX, "err": factor * SIGMA, "zp": zero_point}
        ).segments[0]
        np.testing.assert_allclose([series.y, series.error], [FLUX, SIGMA])


def test_a_model_is_no_further_order(path):
    names = ["ORDER1", "ORDER2", "MODEL", "CONTINUUM", "SKY"]
    tables = [
        fits.BinTableHDU(Table({"WAVE": WAVE + 60 * at, "FLUX": FLUX}), name=n) for at, n in enumerate(names)
    ]
    fits.HDUList([fits.PrimaryHDU(), *tables]).writeto(path)
    assert [series.name for series in bs.read(path).segments] == names[:2]


@pytest.mark.parametrize(
    ("first", "last", "unit"), [(950, 2400, ""), (350, 2400, "nm"), (1150, 3200, "Angstrom")]
)
def test_a_unit_is_not_guessed_where_two_are_likely(path, first, last, unit):
    assert read(path, {"wavelength": np.linspace(first, last, SIZE), "flux": FLUX}).segments[0].x_unit == unit


def test_an_aips_felo_axis_is_even_in_frequency(path):
    from astropy.wcs import WCS

    keywords = {"CRVAL1": 9.12e6, "CDELT1": -2.2e5, "CRPIX1": 32.0, "RESTFRQ": 1.420405752e9}
    fits.writeto(path, FLUX, fits.Header({"CTYPE1": "FELO-HEL", **keywords}))
    standard = WCS(fits.Header({"CTYPE1": "VOPT-F2W", "CUNIT1": "m/s", **keywords}))
    np.testing.assert_allclose(
        bs.read(path).segments[0].x, standard.wcs_pix2world(np.arange(SIZE), 0)[0], atol=0.01
    )


def test_a_time_origin_in_two_parts_places_a_date(path):
    meta = {"MJDREFI": 51910, "MJDREFF": 0.5, "TIMEZERI": 86400, "TIMEZERF": 0.25, "TIMEUNIT": "s"}
    series = read(path, {"TIME": np.arange(120.0), "RATE": FLUX}, meta=meta, format="fits").segments[0]
    assert bs.analyze(series, x_range=("MJD 51911.5", 50)).options.x_range[0] == pytest.approx(
        -0.25, abs=1e-4
    )


def test_other_libraries_objects():
    import lightkurve
    from astropy.nddata import StdDevUncertainty
    from astropy.time import Time
    from astropy.timeseries import BinnedTimeSeries
    from specutils import Spectrum

    binned = BinnedTimeSeries(time_bin_start="2020-01-01", time_bin_size=60 * u.s, data={"flux": FLUX})
    np.testing.assert_allclose(bs.analyze(binned).series.x, binned.time_bin_center.mjd, atol=1e-8, rtol=0)
    spectrum = Spectrum(FLUX / 10 * u.ABmag, WAVE * u.AA, uncertainty=StdDevUncertainty(SIGMA / 10))
    np.testing.assert_allclose(bs.analyze(spectrum).series.error, SIGMA / 10)
    curve = lightkurve.LightCurve(time=Time(TIME, format="jd"), flux=FLUX)
    assert bs.analyze(curve.normalize("ppm")).snr == pytest.approx(bs.analyze(curve).snr)
    assert bs.analyze((FLUX - 100) * u.def_unit("ppm", 1e-6 * u.one)).snr is None


def test_every_record_names_its_document_and_has_a_signature():
    assert all(record.document and (record.header or record.has) for record in RECORDS)


HALF_EMPTY = np.where(np.arange(SIZE) % 2, np.nan, 1)
UNRELATED = {
    "airmass": RANDOM.uniform(1, 2, SIZE),
    "fwhm": RANDOM.uniform(1, 2, SIZE) * HALF_EMPTY,
    "HJD": HELIOCENTRIC * HALF_EMPTY,
    "flux": FLUX * HALF_EMPTY,
    "frame": np.arange(SIZE),
    "exptime": np.full(SIZE, 60),
    "comp_mag": RANDOM.normal(11, 0.01, SIZE),
    "unused": np.full(SIZE, np.nan),
}
REMARKS = st.dictionaries(st.integers(0, SIZE - 1), st.text("ab1.2 ,;|\t'\"\\#=-", max_size=14), max_size=30)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sets(st.sampled_from(list(UNRELATED))), REMARKS, st.sampled_from(",;\t"), st.booleans(), st.randoms()
)
def test_the_layout_never_changes_which_data_are_measured(
    tmp_path_factory, extras, remarks, mark, escaped, random
):
    columns = {"JD": TIME, "mag": FLUX / 10, "mag_err": SIGMA / 10} | {
        name: UNRELATED[name] for name in sorted(extras)
    }
    cells = {name: ["" if cell != cell else cell for cell in each.tolist()] for name, each in columns.items()}
    cells["Comments"] = [f"x{remarks[row]}" if row in remarks else "" for row in range(SIZE)]
    names, text = random.sample(list(cells), len(cells)), io.StringIO()
    quoting = {"doublequote": False, "escapechar": "\\", "quoting": csv.QUOTE_NONNUMERIC} if escaped else {}
    csv.writer(text, delimiter=mark, **quoting).writerows([names, *zip(*map(cells.get, names), strict=True)])
    path = tmp_path_factory.getbasetemp() / "layout.csv"
    path.write_text(text.getvalue())
    [series] = bs.read(path).segments
    np.testing.assert_array_equal([series.x, series.y, series.error], [TIME, FLUX / 10, SIGMA / 10])
    assert series.good.all()


def test_a_remark_may_run_over_lines_or_spill_into_further_cells(path):
    rows = [f'{t},"fine",{f},' for t, f in zip(TIME, FLUX, strict=True)]
    rows[0] = rows[0].replace("fine", "cloud,\nthen 2.5 hours\nof rain")
    rows[50] += "dome stuck, then moon"
    path.write_text("\n".join(["JD,weather,flux,notes", *rows]))
    np.testing.assert_array_equal(bs.read(path).segments[0].y, FLUX)
