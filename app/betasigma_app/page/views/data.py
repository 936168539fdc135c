"""The data, with the band to drag. Long series are drawn as an envelope that sharpens on zoom."""

from typing import Any

import numpy as np
from bokeh.events import RangesUpdate
from bokeh.models import Line, MultiLine, Patch, Range1d, Scatter, WheelZoomTool
from numpy.lib.stride_tricks import sliding_window_view

from betasigma.arrays import Floats
from betasigma.noise.periodogram import unbroken_runs
from betasigma_app.page.fragment import Templated
from betasigma_app.page.state import State
from betasigma_app.page.theme import palette
from betasigma_app.page.trace import COLUMNS, Picture, Trace
from betasigma_app.page.views import plots
from betasigma_app.page.views.band import Band

GAP_IN_STEPS = 20
MOST_MARKS = 500
MARGIN = 0.01
PEAK_PERCENT = 2
MEDIAN_REACH = 7


def broken_at_gaps(picture: Picture, *columns: Floats) -> list[Floats]:
    """The columns with a NaN in each gap of the series, where a line must not be drawn."""
    steps = np.diff(picture.used.x)
    if steps.size == 0:
        return list(columns)
    low, high = picture.limits
    longest = 4 * (high - low) / COLUMNS if picture.thinned else GAP_IN_STEPS * np.median(steps)
    gaps = np.flatnonzero(steps > longest) + 1
    return [np.insert(column, gaps, np.nan) for column in columns]


def running_median(y: Floats) -> Floats:
    """A line through scattered dots, for the band of errors to follow."""
    if y.size <= MEDIAN_REACH:
        return y
    windows = sliding_window_view(np.pad(y, MEDIAN_REACH, mode="reflect"), 2 * MEDIAN_REACH + 1)
    middle = np.sort(windows, axis=1)[:, MEDIAN_REACH - 2 : MEDIAN_REACH + 3].mean(axis=1)
    return np.asarray(middle)


class DataView(Templated):
    """With `truth`, a simulation's noise-free signal is drawn too, one true sigma above and below."""

    template = "data"
    styles = ("plot",)

    def __init__(self, state: State, *, truth: bool = False, **layout: Any) -> None:
        self.plot = plot = plots.new_figure("data")
        self.truth = truth
        self.clipped = False
        self.glyphs = {
            "excluded": Scatter(x="x", y="y", size=5, marker="x"),
            "line": Line(x="x", y="y", line_width=1),
            "dots": Scatter(x="x", y="y", size=2.5, marker="square", line_color=None),
            "errors": Patch(x="x", y="y", line_color=None, fill_alpha=0.4),
            "tails": Scatter(x="x", y="y", size=9, fill_color=None, line_width=1.5),
        } | ({"truth": MultiLine(xs="x", ys="y", line_width=1.5)} if truth else {})
        self.sources = {
            name: plots.add(plot, glyph, "x", "y", name=f"data-{name}") for name, glyph in self.glyphs.items()
        }
        wheel = WheelZoomTool(dimensions="width", maintain_focus=False)
        plot.add_tools(wheel)
        plot.toolbar.active_scroll = wheel
        plot.on_event(RangesUpdate, lambda event: self._sharpen(event.x0, event.x1))
        self.band = Band(state, plot)
        super().__init__(state, plots.pane(plot), **layout)
        self.picture: Picture = state.trace.whole
        self.follow(self._show_series, "trace")
        self.follow(self._show_checks, "diagnostics")
        self.follow(self._colour, "dark")
        self.follow(self._draw_header, "analysis")

    def _colour(self) -> None:
        colours = palette(self.state.dark)
        lines = {
            "excluded": colours.muted,
            "line": colours.data,
            "tails": colours.accent,
            "truth": colours.truth,
        }
        for name, glyph in self.glyphs.items():
            fill = colours.accent if name == "errors" else colours.data
            glyph.update(**({"line_color": lines[name]} if name in lines else {"fill_color": fill}))
        self._draw_header()

    def _show_series(self) -> None:
        trace: Trace = self.state.trace
        whole = plots.padded(*trace.limits, margin=MARGIN)
        # A new range, because the browser would clamp each changed end to the bounds of the old one.
        self.plot.x_range = Range1d(start=whole[0], end=whole[1], bounds=whole)
        plots.label_x_axis(self.plot, trace.series)
        self._show(trace.whole)

    def _show(self, picture: Picture) -> None:
        self.picture = picture
        series, used, excluded = self.state.trace.series, picture.used, picture.excluded
        low, high = plots.span(used.y if used.y.size else excluded.y)
        if self.clipped and used.y.size:
            low, high = np.percentile(used.y, [PEAK_PERCENT, 100 - PEAK_PERCENT])
        bottom, top = plots.padded(low, high)
        plots.set_range(self.plot.y_range, (top, bottom) if series.is_magnitude else (bottom, top))
        plots.label_y_axis(self.plot, series.y_label, series.y_unit)
        x, y = broken_at_gaps(picture, used.x, used.y)
        dotted = series.kind == "lightcurve"
        self._fill("line", *((x, y) if picture.thinned or not dotted else ([], [])))
        self._fill("dots", *((used.x, used.y) if dotted else ([], [])))
        # Excluded values can be anything, or missing. Those that do not fit are drawn along the edge.
        edges = plots.padded(low, high, margin=0.03)
        self._fill("excluded", excluded.x, np.clip(np.nan_to_num(excluded.y, nan=-np.inf), *edges))
        if self.truth:
            self._show_truth(x)
        self._show_errors()
        self._draw_header()

    def _show_errors(self) -> None:
        """One sigma above and below the points, once the checks have brought them."""
        state, used = self.state, self.picture.used
        is_ready = state.diagnostics is not None and state.analysis.series is state.trace.series
        errors = state.analysis.point_errors if is_ready else None
        if errors is None and not len(self.sources["errors"].data["x"]):
            return
        error = np.full(used.rows.size, np.nan) if errors is None else errors[used.rows]
        middle = running_median(used.y) if state.trace.series.kind == "lightcurve" else used.y
        x, low, high = broken_at_gaps(self.picture, used.x, middle - error, middle + error)
        runs = [slice(*ends) for ends in unbroken_runs(low).T.tolist()]
        # One array with a NaN between the outlines travels as one message, where a list of them would not.
        outlines = [
            np.concatenate([part for run in runs for part in (out[run], back[run][::-1], [np.nan])] or [[]])
            for out, back in ((x, x), (low, high))
        ]
        self._fill("errors", *outlines)

    def _show_truth(self, x: Floats) -> None:
        simulation, rows = self.state.source.simulation, self.picture.used.rows
        if simulation is None:
            self._fill("truth", [], [])
            return
        signal, sigma = simulation.signal[rows], simulation.local_sigma[rows]
        self._fill("truth", [x, x], broken_at_gaps(self.picture, signal - sigma, signal + sigma))

    def _show_checks(self) -> None:
        self._show_errors()
        diagnostics, series = self.state.diagnostics, self.state.analysis.series
        rows = diagnostics.tails.rows if diagnostics and diagnostics.tails else np.array([], int)
        rows = rows[:: 1 + len(rows) // MOST_MARKS]
        if len(rows) or len(self.sources["tails"].data["x"]):
            self._fill("tails", series.x[rows], series.y[rows])
        self._draw_header()

    def _has_errors(self) -> bool:
        return self.state.diagnostics is not None and len(self.sources["errors"].data["x"]) > 0

    def _fill(self, name: str, x: Any, y: Any) -> None:
        self.sources[name].data = {"x": x, "y": y}

    def _draw_header(self) -> None:
        trace, (low, high) = self.state.trace, self.picture.limits
        self.draw(
            source=self.state.source,
            colours=palette(self.state.dark),
            clipped=self.clipped,
            thinned=self.picture.thinned,
            excluded=trace.excluded.x.size > 0,
            errors=self.state.analysis.point_errors_reason if self._has_errors() else "",
            tails=len(self.sources["tails"].data["x"]) > 0,
            truth=self.truth and self.state.source.simulation is not None,
            has_range=self.state.analysis.options.x_range is not None,
            zoomed=low > trace.limits[0] or high < trace.limits[1],
        )

    def _sharpen(self, low: float, high: float) -> None:
        trace: Trace = self.state.trace
        low, high = max(low, trace.limits[0]), min(high, trace.limits[1])
        if low < high and (low, high) != self.picture.limits:
            self.state.worker.submit(
                self.state.job("envelope"),
                lambda: trace.picture(low, high),
                lambda picture: self._show(picture) if trace is self.state.trace else None,
            )

    def _look_at(self, low: float, high: float) -> None:
        """Show this stretch, moved or cut to stay on the data."""
        first, last = plots.padded(*self.state.trace.limits, margin=MARGIN)
        width = min(high - low, last - first)
        low = min(max(low, first), last - width)
        plots.set_range(self.plot.x_range, (low, low + width))
        self._sharpen(low, low + width)

    def do_clip(self, _: str) -> None:
        self.clipped = not self.clipped
        self._show(self.picture)

    def do_zoom(self, how: str) -> None:
        x_range, axis = self.state.options.x_range, self.plot.x_range
        low, high = float(axis.start), float(axis.end)  # type: ignore[attr-defined]
        width = high - low
        if how == "range" and x_range:
            self._look_at(*plots.padded(*x_range, margin=0.1))
        elif how == "all":
            self._look_at(*plots.padded(*self.state.trace.limits, margin=MARGIN))
        elif how in ("left", "right"):
            shift = width / 2 if how == "right" else -width / 2
            self._look_at(low + shift, high + shift)
