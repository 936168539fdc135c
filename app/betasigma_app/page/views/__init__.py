"""The views of an analysis. Each takes a `State`, and follows it."""

from betasigma_app.page.views.curves import CurvesView
from betasigma_app.page.views.data import DataView
from betasigma_app.page.views.grid import GridView
from betasigma_app.page.views.histogram import HistogramView
from betasigma_app.page.views.verdict import VerdictView

__all__ = ["CurvesView", "DataView", "GridView", "HistogramView", "VerdictView"]
