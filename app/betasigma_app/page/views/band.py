"""The band that the visitor drags across the data to choose a range."""

import math

import panel as pn
from bokeh.models import Range1d, RangeTool
from bokeh.plotting import figure

from betasigma_app.page.state import State
from betasigma_app.page.theme import palette

DIGITS_OF_WIDTH = 3


def tidy(ends: tuple[float, float], limits: tuple[float, float]) -> tuple[float, float]:
    """Round away digits that no hand controls, so that the range can be read, typed and cited."""
    low, high = sorted(ends)
    digits = DIGITS_OF_WIDTH - math.floor(math.log10(high - low))
    low, high = (min(max(round(end, digits), limits[0]), limits[1]) for end in (low, high))
    return low, high


class Band:
    """With no range there is no band, so that a drag anywhere draws a new one."""

    def __init__(self, state: State, plot: figure) -> None:
        self.state = state
        self.ends = Range1d(start=math.nan, end=math.nan, name="range-band")
        self.tool = RangeTool(x_range=self.ends, start_gesture="pan")
        self.tool.overlay.update(fill_alpha=0.13, line_width=2, line_dash="solid")
        plot.add_tools(self.tool)
        self._shown: tuple[float, float] | None = None
        self._moving = False
        for end in ("start", "end"):
            self.ends.on_change(end, self._dragged)
        state.param.watch(lambda *_: self._follow(), ["options", "dark"])
        self._follow()

    def _follow(self) -> None:
        colour, x_range = palette(self.state.dark).accent, self.state.options.x_range
        self.tool.overlay.update(fill_color=colour, line_color=colour)
        # Sending a dragged range back would pull the band from under the pointer.
        if x_range != self._shown:
            self._shown, self._moving = x_range, True
            start, end = x_range or (math.nan, math.nan)
            self.ends.update(start=start, end=end)
            self._moving = False

    def _dragged(self, attr: str, old: float, new: float) -> None:
        start, end = self.ends.start, self.ends.end
        if self._moving or not (isinstance(start, int | float) and isinstance(end, int | float)):
            return
        if math.isfinite(end - start) and start != end:
            self._shown = tidy((start, end), self.state.trace.limits)
            with pn.io.hold():
                self.state.set_options(x_range=self._shown)
