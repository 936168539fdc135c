"""The points that an analysis uses: usable, inside the range, and in order of x."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Bools, Floats, Indices
from betasigma.data.series import Exclusion, Series

REPEATED_X = "repeated x"


@dataclass(frozen=True)
class Usage:
    """How many rows were used, and why the others in the range were not."""

    total: int
    in_range: int
    used: int
    excluded: Mapping[str, int]

    @property
    def summary(self) -> str:
        reasons = [f"{count:,} {label}" for label, count in self.excluded.items()]
        if self.in_range < self.total:
            reasons.insert(0, f"{self.total - self.in_range:,} outside the range")
        if not reasons:
            return f"Used all {self.total:,} points."
        return f"Used {self.used:,} of {self.total:,} points: {', '.join(reasons)}."


@dataclass(frozen=True, eq=False)
class Points:
    """Strictly increasing x, finite y, and the row of the series that each came from."""

    x: Floats
    y: Floats
    rows: Indices

    def take(self, which: Bools | Indices | slice) -> "Points":
        return Points(self.x[which], self.y[which], self.rows[which])


def select(series: Series, x_range: tuple[float, float] | None = None) -> tuple[Points, Usage]:
    points = Points(series.x, series.y, np.arange(series.x.size))
    in_range = inside(series.x, x_range)
    wanted = series.good & in_range
    if not wanted.all():
        points = points.take(np.flatnonzero(wanted))
    ordered = _strictly_increasing(points)
    counts = np.bincount(series.exclusion[in_range & ~wanted])
    excluded = {Exclusion(code).label: int(count) for code, count in enumerate(counts) if count}
    if ordered.x.size < points.x.size:
        excluded[REPEATED_X] = points.x.size - ordered.x.size
    return ordered, Usage(series.x.size, int(np.count_nonzero(in_range)), ordered.x.size, excluded)


def inside(x: Floats, x_range: tuple[float, float] | None) -> Bools:
    if x_range is None:
        return np.ones(x.size, dtype=np.bool_)
    return (x >= x_range[0]) & (x <= x_range[1])


def _strictly_increasing(points: Points) -> Points:
    """Sort, and keep the first of the rows that share an x: the weights divide by differences of x."""
    if np.all(points.x[1:] > points.x[:-1]):
        return points
    if points.x[0] > points.x[-1]:
        points = points.take(slice(None, None, -1))
    return points.take(np.unique(points.x, return_index=True)[1])
