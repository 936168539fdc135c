"""Which shape the grid has, and so which cell to adopt with what allowance for bias.

docs/verdict.md gives the reason for each constant.
"""

import math
from dataclasses import replace
from statistics import fmean, stdev

from betasigma.rule.columns import SIGNIFICANCE, Column, Reading, level_cells
from betasigma.rule.probe import Probe
from betasigma.rule.shapes import NoValue, Shape, Value
from betasigma.rule.slopes import tightest

JUMP_TOLERANCE = 0.03
_ALIAS_TOLERANCE = 0.05
_RED_CLIMB = 0.2
_RED_FALL = 0.17
_RINGING = 0.06
_EXPLAINED_SHARE = 0.35
_GAUSSIAN_TAILS = 0.08
_ONE_SIDED = 0.65
_UNCONFIRMED_HANDICAP = 1.5
_LARGEST_BIAS = 0.2


def find(reading: Reading, probe: Probe) -> Value | NoValue:
    plain = _aliased(reading) or _red(reading) or _white(reading)
    if isinstance(plain, NoValue):
        return plain
    values = [plain] if plain else _readings_of_a_rise(reading, probe)
    weighed = [
        replace(value, tails=probe.tails(value.cell, reading.sigma(value.cell)))
        for value in values
        if value.bias <= _LARGEST_BIAS + 2 * reading.relative_error(value.cell)
    ]
    # Signal only adds, but correlation subtracts; the largest jump has the least of that.
    return min(weighed, key=_cost) if weighed else NoValue(Shape.NO_PLATEAU, reading.columns[-1].cell)


def _cost(value: Value) -> float:
    return math.hypot(value.bias, value.tails) * (
        1 if value.shape is Shape.CORRELATED else _UNCONFIRMED_HANDICAP
    )


def _aliased(reading: Reading) -> Value | NoValue | None:
    """Signal and correlation both raise larger jumps, so one that is lower has aliased a fast signal."""
    first = reading.columns[0]

    def is_level(column: Column) -> bool:
        order = min(first.order, column.top)
        return first.settled and abs(reading.excess((order, 1), (order, column.jump))) < JUMP_TOLERANCE

    pairs = (level_cells(first, column) for column in reading.columns[1:] if not is_level(column))
    lower = [b for a, b in pairs if reading.exceeds(a, b, _ALIAS_TOLERANCE, significance=3)]
    if not lower:
        return None
    lowest = min(lower, key=reading.sigma)
    excess = reading.excess((lowest[0], 1), lowest)
    if excess < _LARGEST_BIAS and first.settled:
        return Value(Shape.FAST_PATTERN, lowest, _ONE_SIDED * excess)
    return NoValue(Shape.UNDERSAMPLED, lowest)


def _red(reading: Reading) -> NoValue | None:
    """Red noise climbs to the last jump, by steps like the first, and barely falls with N."""
    columns = reading.columns
    if len(columns) < 4 or columns[-1].top < 2:
        return None
    one, two, three = (reading.sigma((1, jump)) ** 2 for jump in (1, 2, 3))
    if not reading.exceeds((1, 2), (1, 1), _RED_CLIMB, significance=1) or three - two >= 2 * (two - one):
        return None
    second, last = level_cells(columns[1], columns[-1])
    climb = min(reading.excess(last, second), reading.excess((1, last[1]), (1, 2)))
    to_the_end = reading.excess((1, last[1]), (1, last[1] - 2)) > _RED_CLIMB / len(columns) * 2
    falls = any(reading.exceeds((1, c.jump), (c.top, c.jump), _RED_FALL, significance=4) for c in columns[:3])
    return NoValue(Shape.RED, None) if climb > _RED_CLIMB and to_the_end and not falls else None


def _white(reading: Reading) -> Value | None:
    first = reading.columns[0]
    if not first.settled:
        return None
    if len(reading.columns) == 1:
        return Value(Shape.UNCHECKED, first.cell, reading.fall(first.cell))
    second = reading.columns[1]
    one, two = level_cells(first, second)
    if reading.exceeds(two, one, JUMP_TOLERANCE):
        return None
    # Weak correlation spares j = 2, and signal that is seen to leak there spares j = 1.
    cell, other = (first.cell, two) if second.order > first.order else (two, one)
    shape = Shape.WHITE if second.top > 0 else Shape.UNCHECKED
    return Value(shape, cell, math.hypot(reading.excess(cell, other), reading.fall(cell)))


def _readings_of_a_rise(reading: Reading, probe: Probe) -> list[Value]:
    """j = 2 is above j = 1: either correlation lowers the one, or signal raises the other."""
    if len(reading.columns) < 2 or not probe.slopes:
        return []
    run = _agreeing_run(reading)
    alone = [_second_column(reading, probe), _first_column(reading, probe, levels_off=bool(run))]
    values = [value for value in alone if value]
    if not run:
        return values
    plateau = _middle_of(reading, run)
    sigma = reading.sigma(plateau.cell)
    explained = probe.main_slope.explains(sigma, _EXPLAINED_SHARE, errors=1.5)
    if len(run) == 3 and probe.tails(plateau.cell, sigma) < _GAUSSIAN_TAILS:
        # This looks just like noise. From j = 3 on, smoothed noise and dense lines can both do that.
        return [plateau] if explained or run[0].jump == 2 else []
    return [*values, plateau] if explained else values


def _agreeing_run(reading: Reading) -> list[Column]:
    """The first two or three neighbouring columns past j = 1 that agree."""
    for index, lowest in enumerate(reading.columns[1:-1], start=1):
        run = [lowest]
        for column in reading.columns[index + 1 : index + 3]:
            a, b = level_cells(lowest, column)
            if reading.exceeds(b, a, JUMP_TOLERANCE) or reading.exceeds(a, b, 2.5 * _RINGING):
                break
            run.append(column)
        if lowest.settled and len(run) > 1:
            return run
    return []


def _middle_of(reading: Reading, run: list[Column]) -> Value:
    heights = [reading.excess(column.cell, run[0].cell) for column in run]
    # Columns that need a higher order hold more signal, so they confirm the value but do not give it.
    cleanest = [k for k, column in enumerate(run) if column.order <= run[0].order or heights[k] < 0]
    cell = run[min(cleanest, key=lambda k: abs(heights[k] - fmean(heights)))].cell
    # Signal in later columns, or a climb in them, may hide ringing or a tail of the correlation.
    hidden = cell[1] == 2 and run[-1].order > run[0].order
    climb = max((reading.excess(later.cell, cell) for later in reading.columns[cell[1] :]), default=0)
    spread = max(stdev(heights), min(math.inf if hidden else climb, _ringing(reading)))
    if run[0].jump > 2 and run[-1] is reading.columns[-1] and len(run) == 2:
        last_rise = reading.excess(*level_cells(run[0], reading.columns[-3]))
        return Value(Shape.CORRELATED_AT_EDGE, cell, math.hypot(spread, reading.fall(cell), last_rise))
    return Value(Shape.CORRELATED, cell, math.hypot(spread, reading.fall(cell)))


def _ringing(reading: Reading) -> float:
    """Spline kernels make j = 2 overshoot, the more so the stronger the correlation."""
    return min(max(0.2 * _rise(reading), 0), _RINGING)


def _rise(reading: Reading) -> float:
    one, two = level_cells(*reading.columns[:2])
    return reading.excess(two, one)


def _second_column(reading: Reading, probe: Probe) -> Value | None:
    """The slope of j = 1 shows correlation, and points at the height of j = 2."""
    second, slope = reading.columns[1], tightest(probe.slopes)
    sigma = reading.sigma(second.cell)
    if slope.deficit < SIGNIFICANCE * slope.error or not slope.explains(sigma, _EXPLAINED_SHARE):
        return None
    leak = reading.fall(second.cell) + probe.fall_beyond((second.top, 2))
    unexplained = max(math.log(sigma / slope.sigma()), 0)
    bias = max(leak, _ONE_SIDED * unexplained) + _ringing(reading)
    confirmed = leak < _RINGING and unexplained < 2 * _RINGING
    return Value(Shape.CORRELATED_BY_SLOPE if confirmed else Shape.CORRELATED_WITH_SIGNAL, second.cell, bias)


def _first_column(reading: Reading, probe: Probe, *, levels_off: bool) -> Value:
    """Signal raises j = 2. The error covers the correlation that the slope of j = 1 cannot exclude."""
    first = reading.columns[0]
    # Resampling leaves even steps, so uneven data are presumed uncorrelated until shown otherwise.
    seen = min(slope.lift(errors=0.3 if probe.is_even else -SIGNIFICANCE) for slope in probe.slopes)
    unseen = math.log1p(probe.main_slope.error) / 2 if probe.is_even else 0
    hidden = min(max(seen, unseen), _rise(reading))
    leak = reading.fall(first.cell) + probe.fall_beyond((first.top, 1))
    shape = Shape.SHARP_OR_SMOOTHED if levels_off else Shape.SHARP
    return Value(shape, first.cell, max(_ONE_SIDED * hidden, leak))
