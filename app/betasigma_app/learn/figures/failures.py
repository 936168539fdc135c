"""Four series that the method cannot read, with the main page's curves."""

from typing import Any

from betasigma.options import Options
from betasigma.simulate import Simulation
from betasigma.teaching import datasets
from betasigma_app.learn import charts
from betasigma_app.learn.controls import Choice
from betasigma_app.learn.figures.base import Values
from betasigma_app.learn.figures.viewed import ViewedFigure
from betasigma_app.page.opening import Opening
from betasigma_app.page.state import State
from betasigma_app.page.theme import Palette
from betasigma_app.page.views import CurvesView, plots

POINTS_SHOWN = 60
CASES = {
    "alternating": datasets.alternating,
    "undersampled": datasets.undersampled,
    "red-noise": datasets.red_noise,
    "hidden-signal": datasets.hidden_signal,
}


class FailuresFigure(ViewedFigure):
    template = "failures"
    options = Options(estimator="mv")
    controls = (
        Choice(
            "case", "Series", {case: case.replace("-", " ").capitalize() for case in CASES}, "alternating"
        ),
    )

    def views(self, fork: State) -> list[Any]:
        self.data = charts.Chart("", "Data y")
        return [self.data.pane, CurvesView(fork).fragment]

    def simulate(self, values: Values) -> Simulation:
        return CASES[values["case"]]()

    def plot(self, result: Opening, colours: Palette) -> None:
        super().plot(result, colours)
        series = result.source.series
        x, y = series.x[:POINTS_SHOWN], series.y[:POINTS_SHOWN]
        layers = [charts.line(x, y, colours.data, width=1), charts.dots(x, y, colours.data, size=5)]
        self.data.show(layers, x=(-1, POINTS_SHOWN), y=plots.padded(*plots.span(y), margin=0.15))
