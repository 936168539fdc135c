"""The power spectrum, with the noise that was fitted to it."""

from typing import Any

import numpy as np
from bokeh.models import BasicTickFormatter, FixedTicker, Line, Scatter, Segment, VArea

from betasigma.arrays import Floats
from betasigma.diagnostics.power import PowerSpectrum
from betasigma_app.page.fragment import Templated
from betasigma_app.page.state import State
from betasigma_app.page.theme import palette
from betasigma_app.page.views import plots

NOTHING = np.array([])


def _with_signal(data: Floats, noise: Floats) -> Floats:
    """The top of the signal, which ends where the data first come down to the noise."""
    return np.where(np.logical_and.accumulate(data > noise), data, noise)


class PowerView(Templated):
    template = "power"
    styles = ("plot",)

    def __init__(self, state: State, **layout: Any) -> None:
        label = "Frequency (cycles per point)"
        self.plot = plot = plots.new_figure("power", x_axis_label=label, y_axis_type="log")
        self.ticks = FixedTicker()
        plot.yaxis.ticker, plot.yaxis.formatter = self.ticks, BasicTickFormatter()
        plots.set_range(plot.x_range, (0, 0.5))
        self.area = VArea(x="x", y1="noise", y2="all", fill_alpha=0.16)
        self.noise_line = Line(x="x", y="noise", line_width=2.5)
        self.sigma_line = Line(x="x", y="y", line_dash=plots.DASHED, line_width=1.5)
        self.bars, self.dots = Segment(x0="x", x1="x", y0="low", y1="high"), Scatter(x="x", y="y", size=7)
        self.fitted = plots.add(plot, self.area, "x", "noise", "all", name="power-noise")
        plot.add_glyph(self.fitted, self.noise_line)
        self.sigma = plots.add(plot, self.sigma_line, "x", "y")
        self.measured = plots.add(plot, self.bars, "x", "y", "low", "high", name="power-data")
        plot.add_glyph(self.measured, self.dots)
        super().__init__(state, plots.pane(plot), **layout)
        self.follow(self.update, "analysis", "tab", "dark")

    def update(self) -> None:
        state, colours = self.state, palette(self.state.dark)
        if state.tab != "scales":
            return
        if (spectrum := state.analysis.power_spectrum) is not None:
            self._draw_spectrum(spectrum)
        self.bars.line_color = self.dots.line_color = self.dots.fill_color = self.area.fill_color = (
            colours.data
        )
        self.noise_line.line_color, self.sigma_line.line_color = colours.accent, colours.text
        self.draw(spectrum=spectrum, verdict=state.analysis.verdict, colours=colours)

    def _draw_spectrum(self, spectrum: PowerSpectrum) -> None:
        """The root of the power is drawn, so that white noise lies at sigma."""
        analysis, x = self.state.analysis, spectrum.frequency
        sigma = analysis.verdict.sigma
        power = plots.power_of_ten(sigma or float(np.sqrt(spectrum.power.min())))
        y, spread = np.sqrt(spectrum.power) / 10.0**power, np.exp(spectrum.error / spectrum.power / 2)
        noise = NOTHING if spectrum.noise is None else np.sqrt(spectrum.noise) / 10.0**power
        level = np.full(2, sigma / 10.0**power) if sigma else NOTHING
        self.measured.data = {"x": x, "y": y, "low": y / spread, "high": y * spread}
        self.fitted.data = {"x": x[: noise.size], "noise": noise, "all": _with_signal(y[: noise.size], noise)}
        self.sigma.data = {"x": np.array([0, 0.5])[: level.size], "y": level}
        low, high = plots.span(y / spread, y * spread, noise, level * 1.5, level / 1.5)
        plots.set_range(self.plot.y_range, tuple(np.exp(plots.padded(np.log(low), np.log(high)))))
        self.ticks.ticks = plots.log_ticks(low, high)
        unit = plots.scaled_unit(power, analysis.series.y_unit)
        self.plot.yaxis.axis_label = plots.axis_label("Root of the power", unit)
