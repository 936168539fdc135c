"""The tab of sigma for every segment at once."""

from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import AdaptiveTicker, Scatter, Segment

import betasigma as bs
from betasigma.formatting import format_value
from betasigma.method.verdict import Verdict
from betasigma.options import Options
from betasigma_app.page.fragment import Templated
from betasigma_app.page.source import covers
from betasigma_app.page.state import State
from betasigma_app.page.theme import palette
from betasigma_app.page.views import plots
from betasigma_app.page.views.wording import measured, rounded

# The table fills in steps of about this size, and the visitor's other requests go in between.
POINTS_PER_STEP = 80_000
POINTS_PER_SEGMENT_OVERHEAD = 2_000


@dataclass(frozen=True)
class Row:
    verdict: Verdict
    extent: str
    used: int
    sigma: str
    snr: str
    published: str


def measure(series: bs.Series, options: Options) -> Row:
    analysis, unit = bs.analyze(series, **asdict(options)), series.y_unit
    verdict, published = analysis.verdict, analysis.published
    low, high = options.x_range or plots.span(series.x)
    limit = rounded(verdict.upper_limit, unit)
    return Row(
        verdict=verdict,
        extent=f"{low:.7g} to {high:.7g}",
        used=analysis.usage.used,
        sigma=measured(verdict, unit) or (limit and f"< {limit}"),
        snr="" if analysis.snr is None else format_value(analysis.snr, analysis.snr_error),
        published=measured(published, unit),
    )


def measure_some(segments: tuple[bs.Series, ...], options: Options) -> list[Row]:
    rows, points = [], 0
    for series in segments:
        rows.append(measure(series, options))
        points += series.y.size + POINTS_PER_SEGMENT_OVERHEAD
        if points >= POINTS_PER_STEP:
            break
    return rows


class SegmentsView(Templated):
    template = "segments"
    styles = ("plot", "segments")

    def __init__(self, state: State, **layout: Any) -> None:
        self.plot = plot = plots.new_figure("segments", x_axis_label="Segment")
        plot.xaxis.ticker = AdaptiveTicker(min_interval=1, desired_num_ticks=12, num_minor_ticks=0)
        bars = Segment(x0="x", x1="x", y0="low", y1="high", line_color="colour")
        self.points = plots.add(plot, bars, "x", "y", "low", "high", "colour", "fill", "size", "marker")
        plot.add_glyph(
            self.points,
            Scatter(x="x", y="y", size="size", marker="marker", line_color="colour", fill_color="fill"),
        )
        plot.on_event(Tap, self._tapped)
        super().__init__(state, plots.pane(plot), **layout)
        self._asked: tuple[tuple[bs.Series, ...], Options] | None = None
        self._rows: list[Row] = []
        self.follow(self.update, "analysis", "tab", "dark")

    def update(self) -> None:
        if self.state.tab != "segments":
            return
        segments, options = self.state.source.segments, self.state.analysis.options
        if not all(covers(series, options.x_range) for series in segments):
            options = replace(options, x_range=None)
        if (segments, options) != self._asked:
            self._asked, self._rows = (segments, options), []
        if waiting := segments[len(self._rows) :]:
            self.state.worker.submit(
                self.state.job("segments"),
                partial(measure_some, waiting, options),
                partial(self._add, self._rows, len(self._rows)),
                points=max(series.y.size for series in waiting),
                urgent=False,
            )
        self._draw_points()
        self.draw(
            source=self.state.source,
            rows=self._rows,
            x_range=options.x_range,
            colours=palette(self.state.dark),
        )

    def _add(self, rows: list[Row], start: int, more: list[Row]) -> None:
        rows[start : start + len(more)] = more
        self.update()

    def _draw_points(self) -> None:
        source, colour = self.state.source, palette(self.state.dark).data
        verdicts = [row.verdict for row in self._rows]
        sigma = np.array([each.sigma or each.upper_limit or np.nan for each in verdicts])
        power = plots.power_of_ten(plots.span(sigma)[1])
        y, error = sigma / 10.0**power, np.array([each.error or 0 for each in verdicts]) / 10.0**power
        self.points.data = {
            "x": np.arange(len(verdicts)),
            "y": y,
            "low": y - error,
            "high": y + error,
            "colour": [colour] * len(verdicts),
            "fill": [colour if each.status == "consistent" else "rgba(0, 0, 0, 0)" for each in verdicts],
            "marker": ["circle" if each.sigma else "inverted_triangle" for each in verdicts],
            "size": [14 if index == source.segment else 8 for index in range(len(verdicts))],
        }
        plots.set_range(self.plot.x_range, (-0.7, len(source.segments) - 0.3))
        plots.set_range(self.plot.y_range, (0, 1.1 * plots.span(y + error)[1]))
        self.plot.yaxis.axis_label = plots.axis_label("σ", plots.scaled_unit(power, source.series.y_unit))

    def _tapped(self, event: Any) -> None:
        if event.x is not None and 0 <= round(event.x) < len(self.state.source.segments):
            self.do_segment(str(round(event.x)))

    def do_segment(self, index: str) -> None:
        self.state.choose_segment(int(index))
        self.state.tab = "estimate"
