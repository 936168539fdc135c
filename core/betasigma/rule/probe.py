"""What the rule measures beyond the grid, each only when it is asked for."""

import math
from functools import cached_property

import numpy as np

from betasigma.betas import Windows
from betasigma.covariance import Cell
from betasigma.estimators import measure
from betasigma.rule.columns import FEWEST_BETAS
from betasigma.rule.slopes import Slope, measure_slopes

_TAPER = 1.5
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

    def core_excess(self, cell: Cell, sigma: float) -> float:
        """ln(sigma) over the width of the histogram's core, which outliers and integer counts barely move.

        A Gaussian taper narrows a Gaussian by a known amount, which is then undone.
        """
        squares = self._windows.betas(*cell)
        squares *= 1 / (_TAPER * sigma)
        # fmin also gives the NaN of dropped windows a weight of nothing.
        np.fmin(np.square(squares, out=squares), 200, out=squares)
        taper = np.exp(squares * -0.5)
        tapered = min(max(float(np.einsum("i,i", squares, taper) / taper.sum()), 1e-6), 1 - 1e-6)
        return -math.log(_TAPER * math.sqrt(tapered / (1 - tapered)))
