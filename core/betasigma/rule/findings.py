"""Which shape the grid has, and so which cell to adopt with what allowance for bias.

docs/verdict.md gives the reason for each constant.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from statistics import fmean, stdev

from betasigma.covariance import Cell
from betasigma.rule.columns import SIGNIFICANCE, Column, Reading, level_cells
from betasigma.rule.slopes import Slopes

_JUMP_TOLERANCE = 0.03
_ALIAS_TOLERANCE = 0.05
_ALIAS_SIGNIFICANCE = 3.0
_RINGING = 0.06
_RED_CLIMB = 0.2
_RED_FALL = 0.17
_EXPLAINED_SHARE = 0.35
_STEPS_TO_COME = 3.5
_STEEPEST_STEP = 0.04


class Shape(Enum):
    WHITE = auto()
    CORRELATED = auto()
    CORRELATED_BY_SLOPE = auto()
    CORRELATED_UNCHECKED = auto()
    SHARP = auto()
    SHARP_OR_SMOOTHED = auto()
    UNCHECKED = auto()
    UNDERSAMPLED = auto()
    RED = auto()
    NO_PLATEAU = auto()


@dataclass(frozen=True)
class Finding:
    """`bias` is a 1-sigma allowance in ln(sigma). Without one, `cell` gives only an upper limit."""

    shape: Shape
    cell: Cell | None
    bias: float | None = None


def find_shape(reading: Reading, slopes: Callable[[], Slopes | None]) -> Finding:
    """`slopes` is called only where the grid alone does not settle the matter."""
    first = reading.columns[0]
    if len(reading.columns) == 1:
        return (
            Finding(Shape.UNCHECKED, first.cell, reading.fall(first.cell))
            if first.settled
            else no_plateau(reading)
        )
    if finding := _undersampled(reading) or _red(reading) or _white(reading):
        return finding
    if (measured := slopes()) is None:
        return no_plateau(reading)
    plateau = _plateau_in_jump(reading)
    if (
        plateau
        and plateau.cell
        and measured.explains(reading.sigma(plateau.cell), _EXPLAINED_SHARE, slack=1.5)
    ):
        return plateau
    return _second_column(reading, measured) or _first_column(reading, measured, plateau is not None)


def no_plateau(reading: Reading) -> Finding:
    """Signal only adds, but correlation subtracts; the largest jump has the least of that."""
    return Finding(Shape.NO_PLATEAU, reading.columns[-1].cell)


def _undersampled(reading: Reading) -> Finding | None:
    """Signal and correlation both raise larger jumps, so one that is lower has aliased a fast signal."""
    pairs = (level_cells(reading.columns[0], column) for column in reading.columns[1:])
    lower = [b for a, b in pairs if reading.exceeds(a, b, _ALIAS_TOLERANCE, _ALIAS_SIGNIFICANCE)]
    return Finding(Shape.UNDERSAMPLED, min(lower, key=reading.sigma)) if lower else None


def _red(reading: Reading) -> Finding | None:
    """Red noise adds no more variance with each jump than with the first, and barely falls with N."""
    columns = reading.columns
    if len(columns) < 4 or columns[-1].top < 2:
        return None
    second, last = level_cells(columns[1], columns[-1])
    climbs = min(reading.excess(last, second), reading.excess((1, last[1]), (1, 2))) > _RED_CLIMB
    one, two, three = (reading.sigma((1, jump)) ** 2 for jump in (1, 2, 3))
    gently = reading.exceeds((1, 2), (1, 1), _RED_CLIMB, significance=1) and three - two < 2 * (two - one)
    falls = any(reading.exceeds((1, c.jump), (c.top, c.jump), _RED_FALL, significance=4) for c in columns[:3])
    return Finding(Shape.RED, None) if climbs and gently and not falls else None


def _white(reading: Reading) -> Finding | None:
    first, second = reading.columns[:2]
    one, two = level_cells(first, second)
    if reading.exceeds(two, one, _JUMP_TOLERANCE) or not first.settled:
        return None
    # Weak correlation spares j = 2, and signal that is seen to leak there spares j = 1.
    cell, other = (first.cell, two) if second.order > first.order else (two, one)
    shape = Shape.WHITE if second.top > 0 else Shape.UNCHECKED
    return Finding(shape, cell, math.hypot(reading.excess(cell, other), reading.fall(cell)))


def _plateau_in_jump(reading: Reading) -> Finding | None:
    """The first two or three neighbouring columns past j = 1 that agree."""
    for index, lowest in enumerate(reading.columns[1:-1], start=1):
        run = [lowest]
        for column in reading.columns[index + 1 : index + 3]:
            a, b = level_cells(lowest, column)
            if reading.exceeds(b, a, _JUMP_TOLERANCE) or reading.exceeds(a, b, 2.5 * _RINGING):
                break
            run.append(column)
        if lowest.settled and len(run) > 1:
            return _middle_of(reading, run)
    return None


def _middle_of(reading: Reading, run: list[Column]) -> Finding:
    heights = [reading.excess(column.cell, run[0].cell) for column in run]
    # Columns that need a higher order hold more signal, so they confirm the value but do not give it.
    cleanest = [k for k, column in enumerate(run) if column.order <= run[0].order or heights[k] < 0]
    cell = run[min(cleanest, key=lambda k: abs(heights[k] - fmean(heights)))].cell
    ringing = _ringing(reading) if cell[1] == 2 and run[-1].order > run[0].order else 0
    # A climb beyond the run may be signal, or a tail of the correlation as large as the ringing.
    climb = max((reading.excess(later.cell, cell) for later in reading.columns[cell[1] :]), default=0)
    spread = max(stdev(heights), min(climb, _ringing(reading)))
    return Finding(Shape.CORRELATED, cell, math.hypot(max(spread, ringing), reading.fall(cell)))


def _ringing(reading: Reading) -> float:
    """Spline kernels make j = 2 overshoot, the more so the stronger the correlation."""
    one, two = level_cells(*reading.columns[:2])
    return min(0.2 * reading.excess(two, one), _RINGING)


def _second_column(reading: Reading, slopes: Slopes) -> Finding | None:
    """No larger jump is clean, but the slope of j = 1 may point at the height of j = 2."""
    second = reading.columns[1]
    sigma = reading.sigma(second.cell)
    if slopes.deficit < SIGNIFICANCE * slopes.deficit_error or not slopes.explains(sigma, 0.5):
        return None
    leak = _STEPS_TO_COME * max(slopes.second_step, 0)
    unexplained = max(math.log(sigma / slopes.extrapolated(slopes.deficit)), 0)
    bias = math.hypot(max(leak, unexplained / 2), reading.fall(second.cell), _ringing(reading))
    confirmed = second.settled and slopes.explains(sigma, 0.7, slack=1)
    return Finding(Shape.CORRELATED_BY_SLOPE if confirmed else Shape.CORRELATED_UNCHECKED, second.cell, bias)


def _first_column(reading: Reading, slopes: Slopes, levels_off: bool) -> Finding:
    """Signal raises j = 2. The error covers the correlation that the slope of j = 1 cannot exclude."""
    if slopes.first_step > _STEEPEST_STEP:
        return no_plateau(reading)
    first, second = reading.columns[:2]
    rise = reading.excess(*level_cells(second, first))
    hidden = min(math.log(slopes.extrapolated(slopes.possible_deficit) / slopes.top_sigma), rise)
    leak = reading.fall(first.cell) + _STEPS_TO_COME / 2 * max(slopes.first_step, 0)
    shape = Shape.SHARP_OR_SMOOTHED if levels_off else Shape.SHARP
    return Finding(shape, first.cell, math.hypot(0.7 * hidden, leak))
