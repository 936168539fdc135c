"""Reference values for real files: photon noise, the missions' own errors, and independent estimates."""

import json

import numpy as np
import pytest

import betasigma as bs
from tests.calibration import real


def first_segment(folder, name):
    return bs.read(folder / name).segments[0]


def test_harps_orders_give_their_photon_noise(real_data):
    close, published_ratios = 0, []
    for order in bs.read(real_data / "harps-gl273-e2ds.fits").segments[56:72]:
        analysis = bs.analyze(order, x_range=(order.x[1500], order.x[2599]))
        photon_noise = np.sqrt(np.median(order.y[1500:2600]))
        close += analysis.verdict.sigma == pytest.approx(photon_noise, rel=0.2)
        published_ratios += [analysis.published.sigma / photon_noise] if analysis.published.sigma else []
    assert close >= 14
    assert np.median(published_ratios) > 2


def test_uves_is_correlated(real_data):
    analysis = bs.analyze(first_segment(real_data, "uves-mnlup-blue.fits"), x_range=(4620, 4740))
    assert analysis.verdict.sigma == pytest.approx(51, abs=2)
    assert analysis.verdict.jump >= 2
    assert analysis.diagnostics.correlation.warn


@pytest.mark.parametrize(
    ("name", "low", "high", "lowest_order"),
    [
        ("kepler-90-q5-llc.fits", 6.9, 7.5, 0),
        ("tess-kelt1-s17-spoc-lc.fits", 15, 16.5, 0),
        ("tess-tyc3637-delta-scuti.txt", 0.95 * 1.03e-3, 1.05 * 1.03e-3, 2),
    ],
)
def test_light_curves(real_data, name, low, high, lowest_order):
    verdict = bs.analyze(first_segment(real_data, name)).verdict
    assert low <= verdict.sigma <= high
    assert verdict.order >= lowest_order


def test_windows_whose_noise_is_known_from_repeated_exposures(real_data):
    assert real.tally(real.measure_windows(real_data.parent / "truth")).misses() == []


@pytest.mark.parametrize("start", [4300, 4500, 4700, 5450])
def test_the_floor_of_feros_is_not_taken_for_its_noise(real_data, start):
    series = first_segment(real_data, "eso-feros-hd114386-adp.fits")
    snr = bs.analyze(series, x_range=(start, start + 100)).snr
    assert snr is None or 60 < snr < 300


@pytest.mark.parametrize("name", ["oversampled.txt", "sparse-counts.txt", "hst-cos-x1d.fits"])
def test_oversampled_and_sparse_files(real_data, name):
    folder = real_data.parent / "cases"
    right = next(
        each["right"] for each in json.loads((folder / "answers.json").read_text()) if each["file"] == name
    )
    verdict = bs.analyze(bs.read(folder / name).segments[right.get("segment", 0)]).verdict
    ratio = verdict.sigma / right.get("sigma", right.get("sigma_or_none"))
    assert max(ratio, 1 / ratio) < right.get("sigma_factor", 1.1)


def test_a_star_that_the_sampling_misses_gets_no_value(real_data):
    for band in bs.read(real_data / "sdss-s82-rrlyrae-ugriz.csv").segments:
        analysis = bs.analyze(band)
        assert analysis.verdict.status != "consistent" and "may be signal" in analysis.verdict.reason
        assert not any("too small" in warning for warning in analysis.diagnostics.warnings)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_segment_of_every_file_gives_strict_json(real_data):
    for entry in json.loads((real_data / "manifest.json").read_text()):
        for series in bs.read(real_data / entry["name"]).segments:
            result = json.loads(json.dumps(bs.analyze(series).to_dict(), allow_nan=False))
            assert result["verdict"]["reason"].endswith("."), entry["name"]
