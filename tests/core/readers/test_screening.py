import numpy as np
import pytest

from betasigma.data.screening import screen
from betasigma.data.series import Exclusion
from tests.core.readers.files import base

X, Y = base()


def rows(y, reason, error=None, **options):
    return np.flatnonzero(screen(X, np.asarray(y, dtype=float), error, **options) == reason).tolist()


@pytest.mark.parametrize("mean", [0.005, 0.03, 0.3, 1, 3, 8])
@pytest.mark.parametrize("exposure", [1, 0.37])
def test_poisson_zeros_are_never_padding(mean, exposure):
    rng = np.random.default_rng(0)
    spoilt = 0
    for _ in range(200):
        counts = rng.poisson(mean, 2000)
        spoilt += screen(X, counts / exposure, np.sqrt(counts) / exposure).any()
    assert spoilt <= 2


def test_zeros_in_a_deep_trough_are_kept():
    counts = np.random.default_rng(0).poisson(np.where(np.abs(X - 5100) < 10, 0.2, 80))
    assert rows(counts, Exclusion.PADDING) == []


@pytest.mark.parametrize("mean", [0.3, 5, 100])
def test_padding_is_found_among_counts(mean):
    counts = np.random.default_rng(0).poisson(mean, 2000)
    counts[:600], counts[600] = 0, 1
    assert rows(counts, Exclusion.PADDING) == list(range(600))


def test_gaps_between_detectors_are_padding_and_a_lone_zero_is_not():
    y = Y - 100
    y[[*range(500, 505), 900, *range(1990, 2000)]] = 0
    assert rows(y, Exclusion.PADDING) == [*range(500, 505), *range(1990, 2000)]


@pytest.mark.parametrize("fill", [-99, -999.0, -9999, 9999.99, float(np.float32(-99.99)), 1e30])
def test_fill_values_far_from_the_data(fill):
    assert rows(np.where(np.arange(2000) % 3 == 0, fill, Y), Exclusion.SENTINEL) == list(range(0, 2000, 3))


@pytest.mark.parametrize(
    "y", [Y.round(2), np.minimum(Y, 99.99), np.minimum((Y - 3).round(), 99), np.full(2000, 99)]
)
def test_nines_within_the_data_are_values(y):
    assert rows(y, Exclusion.SENTINEL) == []


def test_errors_that_mark_a_bad_row():
    error = np.ones(2000)
    error[:5] = 0, -1, np.inf, np.nan, 99.99
    assert rows(Y, Exclusion.ZERO_WEIGHT, error) == [0, 1, 2]
    assert rows(Y / 10, Exclusion.SENTINEL, error, magnitudes=True) == [4]
    assert rows(Y, Exclusion.ZERO_WEIGHT, np.zeros(2000)) == []
