"""Each shape of grid gets the verdict that it calls for. The calibration covers the statistics."""

import numpy as np
import pytest

import betasigma as bs
from betasigma.options import ESTIMATORS, SAMPLES
from betasigma.simulate import EXAMPLES, generate, noises, signals

T = np.arange(5000.0)


def rng():
    return np.random.default_rng(11)


def holds(verdict, truth=1.0):
    return abs(verdict.sigma - truth) <= 2 * verdict.error


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("noise", ["white", "correlated"])
def test_every_option_gives_the_adopted_cell(estimator, sample, noise):
    analysis = bs.analyze(generate(noise=noise, size=8000).series, estimator=estimator, sample=sample)
    verdict = analysis.verdict
    assert verdict.status == "consistent" and holds(verdict)
    assert verdict.sigma == analysis.grid.sigma[verdict.order, verdict.jump - 1]
    assert verdict.error >= analysis.grid.error[verdict.order, verdict.jump - 1]
    assert ("correlated" in verdict.reason) == (noise == "correlated")


def test_sharp_lines_take_the_first_column_as_tentative():
    lines = signals.lines(T, rng(), fwhm=4, spacing=5, height=100)
    verdict = bs.analyze(lines + rng().normal(size=T.size)).verdict
    assert (verdict.status, verdict.jump) == ("tentative", 1) and holds(verdict)


@pytest.mark.parametrize("period", [2.2, 3, 4])
def test_a_fast_oscillation_gives_a_true_upper_limit(period):
    verdict = bs.analyze(30 * np.sin(2 * np.pi * T / period + 1) + rng().normal(size=T.size)).verdict
    assert (verdict.status, verdict.sigma) == ("inconsistent", None)
    assert verdict.upper_limit > 0.97 and "upper limit" in verdict.reason


def test_a_weak_odd_even_pattern_is_skipped():
    verdict = bs.analyze(0.3 * (-1) ** T + rng().normal(size=T.size)).verdict
    assert verdict.status == "tentative" and verdict.jump % 2 == 0 and holds(verdict)


def test_red_noise_has_no_value_and_no_limit():
    verdict = bs.analyze(np.cumsum(rng().normal(size=T.size))).verdict
    assert (verdict.status, verdict.upper_limit) == ("inconsistent", None)
    assert "red noise" in verdict.reason


def test_smoothed_noise_is_not_given_the_low_value_of_its_first_column():
    smoothed = np.convolve(rng().normal(size=T.size), np.ones(3) / np.sqrt(3), "valid")
    assert bs.analyze(smoothed).verdict.sigma is None


def test_spikes_widen_the_error_of_an_estimator_that_they_spoil():
    y = rng().normal(size=T.size) + noises.spikes(T.size, rng(), share=0.01, height=20)
    verdict = bs.analyze(y, estimator="mv").verdict
    assert verdict.sigma > 1.5 and verdict.status == "tentative" and holds(verdict)


@pytest.mark.parametrize("grid", [{"max_order": 0}, {"max_jump": 1}])
def test_a_grid_with_no_cross_check_is_tentative(grid):
    assert bs.analyze(rng().normal(size=500), **grid).verdict.status == "tentative"


@pytest.mark.parametrize("y", [np.full(100, 3.0), 0.1 * T[:100], T[:100] ** 3 / 7, np.arange(9.0) % 4])
def test_no_noise_or_too_few_points_is_insufficient(y):
    verdict = bs.analyze(y).verdict
    assert (verdict.status, verdict.sigma) == ("insufficient", None)


@pytest.mark.parametrize("size", [2, 5, 13, 14, 15, 17, 20, 26, 40, 70])
@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.filterwarnings("error")
def test_short_series_always_get_a_whole_answer(size, sample):
    for seed in range(12):
        draw = np.random.default_rng(seed)
        x = np.sort(draw.random(size)) if seed % 2 else None
        y = draw.poisson(0.3 * 4 ** (seed % 4), size) + (seed % 3 == 0) * 9 * np.sin(np.arange(size))
        result = bs.analyze(y, x, sample=sample, estimator=ESTIMATORS[seed % 5]).to_dict()["verdict"]
        assert (result["sigma"] is None) == (result["status"] in ("inconsistent", "insufficient"))
        assert result["sigma"] is None or result["error"] > 0.05 * result["sigma"]


def test_the_rule_never_sees_the_error_column():
    series = EXAMPLES["line-rich"].build().series
    assert bs.analyze(series).verdict == bs.analyze(series.y, series.x).verdict


@pytest.mark.parametrize("key", EXAMPLES)
def test_examples(key):
    simulation = EXAMPLES[key].build()
    verdict = bs.analyze(simulation.series).verdict
    assert "simulated" in simulation.series.name
    assert verdict.sigma is None if key == "undersampled" else holds(verdict, simulation.sigma)
