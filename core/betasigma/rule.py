"""The headline verdict."""

from betasigma.betas import Windows
from betasigma.grid import Grid
from betasigma.options import Options
from betasigma.published import published_search
from betasigma.verdict import Verdict


def judge(grid: Grid, windows: Windows, options: Options, unit: str) -> Verdict:
    return published_search(grid, options)
