"""Which rows of a series an analysis covers."""

from betasigma.analysis import Analysis
from betasigma.arrays import Bools
from betasigma.data.selection import inside


def rows_in_range(analysis: Analysis) -> Bools:
    return inside(analysis.series.x, analysis.options.x_range)


def extent(analysis: Analysis) -> tuple[float, float] | None:
    """The lowest and highest position of the good rows in range."""
    x = analysis.series.x[analysis.series.good & rows_in_range(analysis)]
    return (float(x.min()), float(x.max())) if x.size else None
