"""HoloViews plots that are built once, and then take new data in place."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import panel as pn
from holoviews.streams import Pipe

from betasigma_app.page.theme import Palette

Limits = tuple[float, float]


class Chart:
    """Every call of `show` must give the same kinds of layer, in the same order."""

    def __init__(self, x_label: str, y_label: str, **options: Any) -> None:
        self.pane = pn.pane.HoloViews(margin=0, sizing_mode="stretch_both", linked_axes=False)
        self._pipe = Pipe()
        self._options = {
            "xlabel": x_label,
            "ylabel": y_label,
            "responsive": True,
            "min_height": 0,
            "show_grid": True,
            "show_legend": False,
            "shared_axes": False,
            "toolbar": None,
            "framewise": True,
            "hooks": [_match_the_main_page],
            **options,
        }

    def show(self, layers: Sequence[Any], *, x: Limits, y: Limits) -> None:
        # Without tools, a finger on the plot scrolls the page.
        plain = [layer.opts(default_tools=[], framewise=True, backend="bokeh") for layer in layers]
        self._pipe.send(hv.Overlay(plain).opts(xlim=x, ylim=y, backend="bokeh", **self._options))
        if self.pane.object is None:
            self.pane.object = hv.DynamicMap(lambda data: data, streams=[self._pipe])
        # A lesson that is opened again would start from the map's cache, which holds the first data.
        self.pane.object.reset()


def line(x: Any, y: Any, colour: str, *, dash: str = "solid", width: float = 2) -> Any:
    return hv.Curve((x, y)).opts(color=colour, line_dash=dash, line_width=width, backend="bokeh")


def dots(x: Any, y: Any, colour: str, *, size: float = 8, marker: str = "circle", **style: Any) -> Any:
    return hv.Scatter((x, y)).opts(color=colour, size=size, marker=marker, backend="bokeh", **style)


def joined_dots(x: Any, y: Any, colour: str, marker: str = "circle") -> list[Any]:
    return [line(x, y, colour), dots(x, y, colour, marker=marker)]


def trace(y: Any, colour: str) -> list[Any]:
    """Consecutive points, thinly joined."""
    x = list(range(len(y)))
    return [line(x, y, colour, width=1), dots(x, y, colour, size=5)]


def band(x: Any, centre: Any, half_width: float, colour: str, alpha: float = 0.25) -> Any:
    area = hv.Area((x, centre - half_width, centre + half_width), vdims=["y", "top"])
    return area.opts(fill_color=colour, fill_alpha=alpha, line_alpha=0, backend="bokeh")


def truth_line(colours: Palette, level: float = 1.0) -> Any:
    return hv.HLine(level).opts(color=colours.truth, line_dash="dotted", line_width=2.5, backend="bokeh")


def _match_the_main_page(plot: Any, _: Any) -> None:
    figure = plot.state
    figure.update(min_border_left=62, min_border_right=24, min_border_top=8, context_menu=None, tools=[])
    for axis in figure.axis:
        axis.update(major_tick_in=0, major_tick_out=0, minor_tick_out=0)
    # The browser colours these for the theme, and need not report each change to the server.
    for part in (figure, *figure.axis, *figure.grid):
        part.syncable = False
