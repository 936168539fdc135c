"""The tables, figure and examples of Czesla, Molle & Schmitt (2018)."""

from math import comb, sqrt

import numpy as np
import pytest

import betasigma as bs
from betasigma.method.covariance import covariance_for
from betasigma.method.weights import window_indices, window_starts

SUBSETS = {(0, 1): "xxyyzz-", (0, 2): "xyxyz-z", (0, 3): "xyzxyz-", (1, 1): "xxxyyy-", (1, 2): "xyxyxy-"}
CORRELATIONS = {0: [0.977, 0.943, 0.912, 0.884], 1: [0.991, 0.975, 0.956], 2: [0.995, 0.985], 3: [0.997]}
SINE_DEVIATIONS = {
    200: [1.53, 0.05, -0.00, -0.18, 0.04, 0.00],
    100: [5.52, -0.03, -0.01, 0.04, -0.00, -0.08],
    50: [13.74, 0.20, -0.09, -0.08, 0.00, -0.06],
    25: [22.95, 1.98, -0.06, -0.03, -0.13, -0.03],
    12.5: [29.28, 13.66, 2.01, 0.20, -0.08, -0.06],
    10: [30.65, 18.81, 5.84, 0.81, -0.07, 0.04],
    9: [31.20, 20.91, 8.72, 1.67, 0.20, -0.06],
    8: [31.75, 22.94, 12.42, 3.68, 0.55, 0.00],
    7: [32.30, 24.84, 16.58, 7.68, 2.19, 0.51],
    6: [32.85, 26.56, 20.51, 13.52, 6.62, 2.36],
}


@pytest.mark.parametrize(("cell", "expected"), SUBSETS.items())
def test_subset_table(cell, expected):
    labels = np.full(7, "-")
    for letter, window in zip(
        "xyz", window_indices(window_starts(7, *cell, "independent"), *cell).T, strict=False
    ):
        labels[window] = letter
    assert "".join(labels) == expected


@pytest.mark.parametrize(("order", "row"), CORRELATIONS.items())
def test_correlation_table(order, row):
    between = covariance_for("mv", "shifted").between
    a = (order, 1)
    others = [(other, 1) for other in range(order + 1, 5)]
    ours = [between(a, b) / sqrt(between(a, a) * between(b, b)) for b in others]
    # The table is rounded, and comes from 5,000 trials.
    tolerance = 0.0005 + 3 * (1 - np.square(row)) / sqrt(5000)
    assert np.all(np.abs(np.subtract(ours, row)) < tolerance)


@pytest.mark.parametrize("order", range(8))
def test_efficiency_curve(order):
    y = np.random.default_rng(0).normal(size=20_000)

    def efficiency(sample):
        estimate = bs.estimate(y, order=order, jump=1, estimator="mv", sample=sample)
        return 3 / y.size / (2 * estimate.error / estimate.sigma) ** 2

    assert efficiency("independent") == pytest.approx(3 / (2 * (order + 2)), rel=1e-3)
    # Vandermonde's identity sums the paper's squared correlations.
    squared_correlations = comb(4 * order + 4, 2 * order + 2) / comb(2 * order + 2, order + 1) ** 2
    assert efficiency("shifted") == pytest.approx(3 / (2 * squared_correlations), rel=1e-3)


def sine_deviations(period, sigma, trials):
    rng = np.random.default_rng(0)
    signal = np.sin(2 * np.pi * np.arange(1000) / period)
    rows = []
    for _ in range(trials):
        grid = bs.analyze(signal + rng.normal(0, sigma, 1000), max_order=5, max_jump=1, estimator="mv").grid
        rows.append((grid.sigma[:, 0] - sigma) / grid.error[:, 0])
    return np.mean(rows, axis=0)


@pytest.mark.parametrize(("period", "row"), SINE_DEVIATIONS.items())
def test_sine_table_reproduces_with_half_the_stated_noise(period, row):
    # The paper's means of 200 trials and ours each scatter by 0.07.
    assert sine_deviations(period, 0.05, 200) == pytest.approx(row, abs=0.3)


def test_sine_table_does_not_reproduce_with_the_stated_noise():
    assert sine_deviations(50, 0.1, 20)[0] < SINE_DEVIATIONS[50][0] / 2


def test_pathological_case():
    y = (-1.0) ** np.arange(200)
    for order in range(8):
        size = 2 ** (order + 1) / sqrt(comb(2 * order + 2, order + 1))
        np.testing.assert_allclose(np.abs(bs.beta_sample(y, order=order, jump=3)), size)
        assert not bs.beta_sample(y, order=order, jump=2).any()
    analysis = bs.analyze(y, estimator="mv")
    orders = np.arange(7)
    growth = analysis.grid.sigma[1:, 0] / analysis.grid.sigma[:-1, 0]
    np.testing.assert_allclose(growth, np.sqrt((2 * orders + 4) / (2 * orders + 3)))
    assert analysis.verdict.status == "inconsistent"
