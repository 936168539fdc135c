"""The main page's grid and curves, for noise that neighbours share."""

from typing import Any

from betasigma.options import Options
from betasigma.simulate import Simulation
from betasigma.teaching import datasets
from betasigma_app.learn.controls import Choice
from betasigma_app.learn.figures.base import Values
from betasigma_app.learn.figures.viewed import ViewedFigure
from betasigma_app.page.state import State
from betasigma_app.page.views import CurvesView, GridView

PERIODS = {"slow": 2000, "fast": 32}


class JumpFigure(ViewedFigure):
    template = "jump"
    options = Options(estimator="robust")
    controls = (
        Choice("width", "Points that share noise", {1: "None", 2: "2", 3: "3", 4: "4"}, 2),
        Choice("signal", "Signal", {"slow": "Slow", "fast": "Fast"}, "slow"),
    )

    def views(self, fork: State) -> list[Any]:
        return [GridView(fork).fragment, CurvesView(fork).fragment]

    def simulate(self, values: Values) -> Simulation:
        return datasets.smoothed_noise(values["width"], PERIODS[values["signal"]])
