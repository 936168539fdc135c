"""Which rows of a series an analysis covers."""

import numpy as np

from betasigma.analysis import Analysis
from betasigma.arrays import Bools


def rows_in_range(analysis: Analysis) -> Bools:
    x, x_range = analysis.series.x, analysis.options.x_range
    if x_range is None:
        return np.ones(x.size, dtype=bool)
    return (x >= min(x_range)) & (x <= max(x_range))


def extent(analysis: Analysis) -> tuple[float, float] | None:
    """The lowest and highest position of the good rows in range."""
    x = analysis.series.x[analysis.series.good & rows_in_range(analysis)]
    return (float(x.min()), float(x.max())) if x.size else None
