"""What the rule measures beyond the grid, each only when it is asked for."""

import math
from functools import cached_property

import numpy as np

from betasigma.method.betas import Windows
from betasigma.method.covariance import Cell
from betasigma.method.estimators import measure
from betasigma.noise.core_width import tail_allowance
from betasigma.rule.columns import FEWEST_BETAS
from betasigma.rule.slopes import Slope, measure_slopes

_ORDERS_BEYOND = 6


class Probe:
    def __init__(self, windows: Windows) -> None:
        self._windows = windows
        self.is_even = windows.x is None

    @cached_property
    def slopes(self) -> list[Slope]:
        return measure_slopes(self._windows)

    @property
    def main_slope(self) -> Slope:
        """The one that ends at N = 7, or at the highest order below it that the data allow."""
        return self.slopes[:2][-1]

    def fall_beyond(self, cell: Cell) -> float:
        """How much lower ln(sigma) is six orders on, or NaN where there are too few points to tell."""
        order, jump = cell
        shifted = Windows(self._windows.y, self._windows.x, "shifted")
        near, far = (sums / norm for sums, norm in shifted.column([order, order + _ORDERS_BEYOND], jump))
        shared = np.flatnonzero(~np.isnan(far))
        if shared.size < FEWEST_BETAS or not (lower := measure(far[shared], "biweight")[0]):
            return math.nan
        higher = measure(near[shared + jump * _ORDERS_BEYOND // 2], "biweight")[0]
        return math.log(max(higher / lower, 1))

    def tails(self, cell: Cell, sigma: float) -> float:
        return tail_allowance(self._windows.betas(*cell), sigma)
