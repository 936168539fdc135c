"""The slope of the column j = 1, which tells correlated noise from signal.

With a correlation rho between neighbours, the variance at j = 1 is sigma^2 (1 - 2 rho + 2 rho / (N + 2)).
That is a straight line in 1 / (N + 2) which reaches sigma^2 at N = -1, whereas signal dies away fast.
"""

import math
from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.betas import Windows
from betasigma.method.covariance import Covariance, covariance_for
from betasigma.method.estimators import measure
from betasigma.rule.columns import FEWEST_BETAS

# Orders of one parity: on regridded data, odd and even orders zigzag.
_ORDERS = (3, 5, 7, 9, 11, 13)


@dataclass(frozen=True)
class Slope:
    """The line through the orders `order` - 2 and `order`.

    `variance` is that at `order`, and the line reaches `variance * (1 + deficit)` at N = -1.
    """

    order: int
    variance: float
    deficit: float
    error: float

    def lift(self, errors: float = 0) -> float:
        """How far up the line points in ln(sigma), if it were this many errors steeper."""
        return math.log1p(max(self.deficit + errors * self.error, 0)) / 2

    def sigma(self, errors: float = 0) -> float:
        return math.sqrt(self.variance) * math.exp(self.lift(errors))

    def explains(self, sigma: float, share: float, errors: float = 0) -> bool:
        """Whether the line accounts for this share of the rise in variance up to `sigma`."""
        return self.deficit + errors * self.error >= share * (sigma**2 / self.variance - 1)


def measure_slopes(windows: Windows) -> list[Slope]:
    """From shifted biweight estimates, whatever the grid holds: only those are smooth enough in N."""
    shifted = Windows(windows.y, windows.x, "shifted")
    covariance = covariance_for("biweight", "shifted", windows.x)
    slopes: list[Slope] = []
    lower = np.empty(0)
    for order, (sums, norm) in zip(_ORDERS, shifted.column(_ORDERS, 1), strict=True):
        higher = sums / norm
        if lower.size and (slope := _slope(order, lower[1:-1], higher, covariance)):
            slopes.append(slope)
        lower = higher
    return slopes


def tightest(slopes: list[Slope]) -> Slope:
    """Signal only steepens a slope and chance grows with N, so the lowest bound is the best."""
    return min(slopes, key=lambda slope: slope.sigma(errors=1))


def _slope(order: int, lower: Floats, higher: Floats, covariance: Covariance) -> Slope | None:
    shared = ~np.isnan(higher)
    if not shared.all():
        lower, higher = lower[shared], higher[shared]
    if higher.size < FEWEST_BETAS or not (variance := measure(higher, "biweight")[0] ** 2):
        return None
    a, b = (order - 2, 1), (order, 1)
    spread = covariance.between(a, a) + covariance.between(b, b) - 2 * covariance.between(a, b)
    lever = order * (order + 1) / 2
    step = measure(lower, "biweight")[0] ** 2 / variance - 1
    return Slope(order, variance, lever * step, lever * 2 * math.sqrt(max(spread, 0) / higher.size))
