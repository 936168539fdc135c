"""The shapes that a grid can have, with one plain sentence for each."""

from dataclasses import dataclass
from enum import Enum

from betasigma.method.covariance import Cell


class Shape(Enum):
    WHITE = "The estimates level off by N = {order} and agree between j = 1 and j = 2, as for white noise."
    CORRELATED = (
        "Neighbours are correlated, which makes j = 1 too low; the estimates level off at j = {jump}."
    )
    CORRELATED_BY_SLOPE = (
        "Neighbours are correlated, so σ comes from j = 2, the level that the slope of j = 1 points to."
    )
    CORRELATED_WITH_SIGNAL = (
        "Neighbours are correlated, so σ comes from j = 2, which may still hold some signal."
    )
    CORRELATED_AT_EDGE = (
        "Points are correlated over several steps, and the estimates level off only in the last two columns; "
        "raise the largest jump to confirm this."
    )
    SHARP = "The signal is too sharp for j = 2, so σ comes from the plateau at j = 1 alone."
    SHARP_OR_SMOOTHED = (
        "σ comes from the plateau at j = 1; larger jumps level off higher, which is unresolved signal unless "
        "the data were smoothed."
    )
    FAST_PATTERN = (
        "A weak pattern from one point to the next raises j = 1, so σ comes from j = {jump}, which skips it."
    )
    MIXED = (
        "The estimates level off at j = {jump}, but the betas are far from one Gaussian, so σ is only "
        "a typical value; a narrower range may give a better one."
    )
    UNCHECKED = "There are too few points or cells to cross-check this value; widen the range or the grid."
    UNDERSAMPLED = (
        "Something changes from one point to the next faster than noise does{limit}; "
        "remove that oscillation, or use data with finer sampling."
    )
    RED = (
        "The estimates climb with every jump, as for red noise, which has no single σ{limit}; "
        "try a larger maximum jump, or model the noise."
    )
    NO_PLATEAU = (
        "The estimates reach no plateau, as for unresolved signal or heavily smoothed noise{limit}; "
        "try a range with fewer sharp features, or a larger grid."
    )


CONFIRMED = (Shape.WHITE, Shape.CORRELATED, Shape.CORRELATED_BY_SLOPE)


@dataclass(frozen=True)
class Value:
    """A cell to adopt, with 1-sigma allowances in ln(sigma) for bias and for non-Gaussian tails."""

    shape: Shape
    cell: Cell
    bias: float
    tails: float = 0.0


@dataclass(frozen=True)
class NoValue:
    """`limit` is a cell that bounds sigma from above, if one does."""

    shape: Shape
    limit: Cell | None
