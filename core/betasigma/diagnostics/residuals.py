"""The betas of one cell, each tied to the points that it was made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from betasigma.arrays import Bools, Floats, Indices
from betasigma.data.series import Series
from betasigma.method.betas import Windows
from betasigma.method.covariance import Cell, covariance_for
from betasigma.method.estimators import measure
from betasigma.method.layout import Layout

_BETAS_PER_BIN = 40
_MOST_BINS = 100


@dataclass(frozen=True, eq=False)
class Residuals:
    """Always a shifted sample, so that every point is covered. Arrays hold one value for each beta."""

    series: Series
    layout: Layout
    cell: Cell
    estimator: str

    @cached_property
    def windows(self) -> Windows:
        return Windows.over(self.layout, "shifted")

    @cached_property
    def all_betas(self) -> Floats:
        """One for each starting slot, NaN where the window is dropped."""
        return self.windows.betas(*self.cell)

    @cached_property
    def kept(self) -> Bools:
        return ~np.isnan(self.all_betas)

    @cached_property
    def betas(self) -> Floats:
        return self.all_betas[self.kept]

    @cached_property
    def quoted(self) -> Floats | None:
        """The width that the file's errors predict for each beta, NaN where one is unusable."""
        if self.series.error is None:
            return None
        errors = self.series.error[self.layout.points.rows]
        variance = self.layout.spread(np.where((errors > 0) & (errors < 1e150), errors, np.nan) ** 2)
        quoted = np.sqrt(self.windows.propagate(variance, *self.cell))[self.kept]
        return None if np.isnan(quoted).all() else quoted

    @cached_property
    def bin_edges(self) -> Indices:
        """Equal shares of the betas along x, each large enough for a rough sigma."""
        count = int(np.clip(self.betas.size // (_BETAS_PER_BIN * (self.cell[0] + 2) // 2), 1, _MOST_BINS))
        return np.linspace(0, self.betas.size, count + 1).astype(np.intp)

    @cached_property
    def bin_sigma(self) -> Floats:
        return np.array([measure(part, "biweight")[0] for part in np.split(self.betas, self.bin_edges[1:-1])])

    @cached_property
    def variance_factor(self) -> float:
        """The variance of a biweight ln(sigma) from these betas, times their number."""
        return covariance_for("biweight", "shifted", self.windows.x).between(self.cell, self.cell)

    def at_centres(self, values: Floats) -> Floats:
        """From one value for each point, the one nearest to the middle of each window."""
        order, jump = self.cell
        middle = jump * ((order + 1) // 2)
        return self.layout.spread(values)[middle : middle + self.kept.size][self.kept]
