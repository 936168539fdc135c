"""The paper's experiment on how the order that is needed grows as a sine is sampled more coarsely."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.covariance import covariance_for
from betasigma.method.weights import even_norm

PERIODS = (200, 100, 50, 25, 12.5, 10, 9, 8, 7, 6)
ORDERS = range(6)
TRIALS = 200
POINTS = 1000
ALLOWED_EXCESS = 2.0


@dataclass(frozen=True, eq=False)
class SineRow:
    """Means over the trials, by order: the estimate over the truth, and its excess in error bars."""

    period: float
    ratio: Floats
    excess: Floats

    @property
    def leaks(self) -> list[bool]:
        return [bool(excess > ALLOWED_EXCESS) for excess in self.excess]

    @property
    def first_clean_order(self) -> int | None:
        return next((order for order in ORDERS if not self.leaks[order]), None)


@lru_cache(maxsize=8)
def sine_table(sigma: float) -> tuple[SineRow, ...]:
    """Unit sines in noise of this size, read with shifted samples and the minimum-variance estimator."""
    rng = np.random.default_rng(0)
    return tuple(_row(period, sigma, rng) for period in PERIODS)


def _row(period: float, sigma: float, rng: np.random.Generator) -> SineRow:
    differences = np.sin(2 * np.pi * np.arange(POINTS) / period) + rng.normal(0, sigma, (TRIALS, POINTS))
    covariance = covariance_for("mv", "shifted")
    ratio, excess = [], []
    for order in ORDERS:
        # All trials at once: each order is one more difference.
        differences = np.diff(differences)
        estimates = np.sqrt(np.mean(differences**2, axis=1)) / even_norm(order)
        errors = estimates * np.sqrt(covariance.between((order, 1), (order, 1)) / differences.shape[1])
        ratio.append(np.mean(estimates) / sigma)
        excess.append(np.mean((estimates - sigma) / errors))
    return SineRow(period, np.array(ratio), np.array(excess))
