"""The yardstick for the load benchmark: five Bokeh figures in Panel's page, that compute nothing.

It follows Panel's fastest pattern: the figures are built once, and their sources change in one held update.
"""

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.models import Range1d, RangeTool
from bokeh.plotting import figure

from tests.app.server.running import free_port

POINTS = 20_000
X = np.arange(float(POINTS))
Y = np.random.default_rng(0).normal(size=POINTS)


def thinned(low, high, count):
    rows = np.linspace(low, high, count).astype(int).clip(0, POINTS - 1)
    return {"x": X[rows], "y": Y[rows]}


def bare_page():
    band = Range1d(0, POINTS, name="range-band")
    top = figure(height=250, sizing_mode="stretch_width")
    top.line("x", "y", source=thinned(0, POINTS, 2000))
    top.add_tools(RangeTool(x_range=band, start_gesture="pan"))
    small = [figure(height=250, sizing_mode="stretch_width") for _ in range(4)]
    sources = [plot.line("x", "y", source=thinned(0, POINTS, 100)).data_source for plot in small]
    label = pn.pane.HTML('<p data-busy="false" data-range="">range</p>')

    def follow(*_):
        with pn.io.hold():
            for source in sources:
                source.data = thinned(band.start, band.end, 100)
            label.object = f'<p data-sigma="0" data-range="{float(band.start)} {float(band.end)}">range</p>'

    band.on_change("end", lambda attr, old, new: follow())
    return pmui.Page(main=[label, top, pn.Row(*small)])


if __name__ == "__main__":
    port = free_port()
    server = pn.serve(bare_page, address="127.0.0.1", port=port, show=False, start=False, verbose=False)
    print(f"The bare page is running at http://localhost:{port}/", flush=True)
    server.run_until_shutdown()
