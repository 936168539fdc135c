"""One plain sentence for each shape of the grid."""

from betasigma.rule.findings import Shape

REASONS = {
    Shape.WHITE: "The estimates level off by N = {order} and agree between j = 1 and j = 2, as for white noise.",
    Shape.CORRELATED: (
        "Neighbouring points are correlated, which makes j = 1 too low; the estimates level off at j = {jump}."
    ),
    Shape.CORRELATED_BY_SLOPE: (
        "Neighbouring points are correlated, so σ comes from j = 2, the level that the slope of j = 1 points to."
    ),
    Shape.CORRELATED_UNCHECKED: (
        "Neighbouring points are correlated, so σ comes from j = 2, which may still hold some signal."
    ),
    Shape.SHARP: (
        "The signal is too sharp for j = 2, so σ comes from the plateau at j = 1, which no larger jump confirms."
    ),
    Shape.SHARP_OR_SMOOTHED: (
        "σ comes from the plateau at j = 1; larger jumps level off higher, which is unresolved signal unless "
        "the data were smoothed."
    ),
    Shape.UNCHECKED: "There are too few points or cells to cross-check this value; widen the range or the grid.",
    Shape.UNDERSAMPLED: (
        "Something changes from one point to the next faster than noise does{limit}; "
        "remove that oscillation, or use data with finer sampling."
    ),
    Shape.RED: (
        "The estimates climb with every jump, as for red noise, which has no single σ{limit}; "
        "try a larger maximum jump, or model the noise."
    ),
    Shape.NO_PLATEAU: (
        "The estimates reach no plateau{limit}; try a range with fewer sharp features, or a larger grid."
    ),
}
