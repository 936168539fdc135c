"""The simulations really have the noise that they claim, since the calibration rests on that."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import betasigma as bs
from betasigma import simulate
from betasigma.simulate import noises


@pytest.mark.parametrize("noise", ["white", "correlated", "poisson", "changing"])
@pytest.mark.parametrize("signal", simulate.SIGNALS)
def test_the_true_sigma_is_the_scatter_about_the_signal(signal, noise):
    simulation = simulate.generate(signal=signal, noise=noise, sampling="gapped", size=20_000)
    assert np.std(simulation.series.y - simulation.signal) == pytest.approx(simulation.sigma, rel=0.03)


def test_spline_noise_is_what_scipy_interpolates():
    white = np.random.default_rng(0).normal(size=527)
    expected = CubicSpline(np.arange(527), white)(np.arange(500) + 14 - 0.3)
    ours = noises.spline_resampled(500, np.random.default_rng(0), shift=0.3)
    assert np.corrcoef(ours, expected)[0, 1] > 0.9999


def test_seeds_repeat_and_differ():
    first, again, other = (simulate.generate(seed=seed).series.y for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_scores_tell_a_good_method_from_a_bad_one():
    scores = simulate.score(simulate.repeat(20, size=500))
    assert scores["Standard deviation"].coverage == 0 and scores["Our verdict"].coverage >= 0.9


def test_a_bad_recipe_is_named():
    with pytest.raises(bs.InputError, match="sharpness"):
        simulate.generate(sharpness=2)
