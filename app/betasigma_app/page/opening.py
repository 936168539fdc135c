"""Everything that new data need before they replace the old, computed in one step."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

import betasigma as bs
from betasigma.diagnostics import Diagnostics
from betasigma.diagnostics.distribution import Distribution
from betasigma.options import Options
from betasigma_app.page.source import DEFAULT_EXAMPLE, Cell, Source, View, from_example
from betasigma_app.page.trace import Trace

Loader = Callable[[Mapping[str, Any]], Source]


@dataclass(frozen=True)
class Result:
    """An analysis, and the histogram of the cell on show."""

    analysis: bs.Analysis
    cell: Cell
    distribution: Distribution


@dataclass(frozen=True)
class Opening:
    source: Source
    trace: Trace
    result: Result
    chosen_cell: Cell | None = None
    corrections: tuple[str, ...] = ()


def inside_grid(cell: Cell | None, options: Options) -> Cell | None:
    fits = cell is not None and 0 <= cell[0] <= options.max_order and 1 <= cell[1] <= options.max_jump
    return cell if fits else None


def look_at(analysis: bs.Analysis, chosen: Cell | None) -> Result:
    cell = inside_grid(chosen, analysis.options) or analysis.cell
    # The verdict's card shows these, and they must not be left to the event loop.
    _ = analysis.figures
    return Result(analysis, cell, analysis.distribution(*cell))


def check(analysis: bs.Analysis) -> Diagnostics:
    """The checks, and the errors of the points, which are drawn with them."""
    _ = analysis.point_errors
    return analysis.diagnostics


def analyze(series: bs.Series, options: Options, chosen: Cell | None) -> Result:
    return look_at(bs.analyze(series, **asdict(options)), chosen)


@cache
def _example_trace(key: str) -> Trace:
    return Trace.of(from_example(key).series)


@cache
def first_opening() -> Opening:
    """The default example with its checks, computed once for all visitors."""
    opening = prepare(lambda _: from_example(DEFAULT_EXAMPLE), View(), Options())
    check(opening.result.analysis)
    return opening


def prepare(load: Loader, view: View, current: Options, *, forgiving: bool = False) -> Opening:
    """Load, fit the view to the data, and analyse. A link is `forgiving` of a bad choice of columns."""
    corrections: list[str] = []
    try:
        source = load(view.read_options)
    except bs.InputError as error:
        if not (forgiving and view.read_options):
            raise
        source = load({})
        corrections.append(f"The link's way of reading the file was not used. {error}")
    source = _fit_segment(source, view.segment, corrections)
    trace = _example_trace(source.key) if source.origin == "example" else Trace.of(source.series)
    options = _fit_range(view.options or replace(current, x_range=None), trace, corrections)
    cell = inside_grid(view.cell, options)
    return Opening(source, trace, analyze(source.series, options, cell), cell, tuple(corrections))


def _fit_segment(source: Source, wanted: int | None, corrections: list[str]) -> Source:
    if wanted is None:
        return source
    index = min(max(wanted, 0), len(source.segments) - 1)
    if index != wanted:
        corrections.append(f"There is no segment {wanted}, so {source.segment_name(index)} is shown.")
    return replace(source, segment=index)


def _fit_range(options: Options, trace: Trace, corrections: list[str]) -> Options:
    if options.x_range is None:
        return options
    low, high = options.x_range
    first, last = trace.limits
    if first <= low and high <= last:
        return options
    asked = f"The range {low:.10g} to {high:.10g}"
    if high < first or low > last:
        corrections.append(f"{asked} lies outside the data, so all the data are used.")
        return replace(options, x_range=None)
    low, high = max(low, first), min(high, last)
    corrections.append(f"{asked} reaches outside the data, and was cut to {low:.10g} to {high:.10g}.")
    return replace(options, x_range=(low, high))
