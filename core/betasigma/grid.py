"""The estimates for every order N and jump j."""

import math
from dataclasses import dataclass, field

import numpy as np

from betasigma.arrays import Floats, Indices
from betasigma.betas import Windows
from betasigma.covariance import Cell, Covariance, covariance_for
from betasigma.estimators import measure
from betasigma.options import Options

FEWEST_BETAS = 5


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays indexed by [N, j - 1]. `sigma` and `error` are NaN where a cell has too few betas."""

    sigma: Floats
    error: Floats
    size: Indices
    _paper_sigma: Floats = field(repr=False)
    _covariance: Covariance = field(repr=False)

    def difference_error(self, a: Cell, b: Cell) -> float:
        """The error of ln(sigma_a / sigma_b), which is small because the cells share their data."""
        size_a, size_b = self.size[a[0], a[1] - 1], self.size[b[0], b[1] - 1]
        between = self._covariance.between
        variance = between(a, a) / size_a + between(b, b) / size_b - 2 * between(a, b) / max(size_a, size_b)
        return math.sqrt(max(variance, 0))


def compute_grid(windows: Windows, options: Options) -> Grid:
    shape = (options.max_order + 1, options.max_jump)
    sigma, paper_sigma, error = np.full((3, *shape), np.nan)
    size = np.zeros(shape, dtype=np.intp)
    covariance = covariance_for(options.estimator, options.sample, windows.x)
    scratch = np.empty(windows.y.size)
    for jump in range(1, options.max_jump + 1):
        for order, (sums, norm) in enumerate(windows.column(range(shape[0]), jump)):
            kept = sums[~np.isnan(sums)] if windows.has_holes else sums
            at, cell = (order, jump - 1), (order, jump)
            size[at] = kept.size
            if kept.size >= FEWEST_BETAS:
                sigma[at], paper_sigma[at] = np.divide(measure(kept, options.estimator, scratch), norm)
                error[at] = sigma[at] * math.sqrt(covariance.between(cell, cell) / kept.size)
        # Views of this column would keep all of its orders alive while the next is computed.
        del sums, kept
    for array in (sigma, error, size):
        array.setflags(write=False)
    return Grid(sigma, error, size, paper_sigma, covariance)
