"""Missing points, gaps, and the choice between even and true positions."""

import numpy as np
import pytest

import betasigma as bs

RNG = np.random.default_rng(4)
INDEX = np.arange(4000.0)
NOISE = RNG.normal(size=INDEX.size)


@pytest.mark.parametrize(
    ("x", "mode"),
    [
        (10 ** (3.6 + 1e-4 * INDEX), "even"),
        (2459000 + INDEX / 720 + 0.005 * np.sin(INDEX / 4000), "even"),
        ((6000 + 0.011 * INDEX).astype(np.float32), "even"),
        (np.round(500 + 0.0204 * INDEX, 3), "even"),
        (np.where(INDEX < 2000, INDEX, 2000 + 1.7 * (INDEX - 2000)), "even"),
        (INDEX + RNG.uniform(-0.2, 0.2, INDEX.size), "uneven"),
        (np.sort(RNG.uniform(0, 1, INDEX.size)), "uneven"),
    ],
    ids=["log", "barycentric", "float32", "decimals", "two gratings", "jittered", "random"],
)
def test_auto_chooses(x, mode):
    analysis = bs.analyze(NOISE, x)
    assert analysis.sampling.mode == mode
    assert analysis.grid.size[0, 0] > 3980


@pytest.mark.parametrize(("share", "mode"), [(0.01, "even"), (0.3, "uneven")])
@pytest.mark.parametrize("absent", [False, True], ids=["NaN", "absent rows"])
@pytest.mark.parametrize("sampling", ["auto", "even", "uneven"])
def test_missing_points_are_never_closed_up(share, mode, absent, sampling):
    lost = np.random.default_rng(1).random(INDEX.size) < share
    y = np.where(lost, np.nan, NOISE + 50 * INDEX)
    rows = ~lost if absent else slice(None)
    analysis = bs.analyze(y[rows], INDEX[rows], estimator="mv", sampling=sampling)
    assert analysis.sampling.mode == (mode if sampling == "auto" else sampling)
    assert analysis.grid.sigma[1, :2] == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("sampling", ["auto", "even", "uneven"])
@pytest.mark.parametrize("jitter", [0, 0.2])
def test_no_window_spans_a_long_gap(sampling, jitter):
    after = INDEX >= 2000
    x = INDEX + 720 * after + np.random.default_rng(0).uniform(-jitter, jitter, INDEX.size)
    analysis = bs.analyze(NOISE + 1e4 * after, x, estimator="mv", sampling=sampling, max_jump=10)
    np.testing.assert_allclose(analysis.grid.sigma, 1, atol=0.1)
    assert analysis.grid.size[3, 9] == 4000 - 2 * 10 * 4


@pytest.mark.parametrize("per_night", [1, 2, 4, 12, 60])
def test_a_curve_that_is_mostly_gaps_gets_a_sample(per_night):
    night, exposure = np.divmod(np.arange(600), per_night)
    x = night + np.random.default_rng(0).uniform(0, 0.1, 600)[night] + exposure / 288
    verdict = bs.analyze(NOISE[:600], x).verdict
    assert verdict.sigma == pytest.approx(1, abs=0.15)


def test_ignoring_uneven_steps_is_biased():
    x = np.sort(np.random.default_rng(0).uniform(0, 4000, 4000))
    y = NOISE + 10 * x
    assert bs.estimate(y, x).sigma == pytest.approx(1, abs=0.06)
    assert bs.estimate(y).sigma > 3


def test_range_includes_both_ends_in_either_order():
    y = np.where(INDEX == 150, np.nan, NOISE)
    usage = bs.analyze(y, INDEX, x_range=(200, 100)).usage
    assert (usage.total, usage.in_range, usage.used, usage.excluded) == (4000, 101, 100, {"missing": 1})
    assert usage.summary == "Used 100 of 4,000 points: 3,899 outside the range, 1 missing."
