"""The correlation of the noise between neighbouring points, and what it does to binned data."""

import math
from dataclasses import dataclass

from betasigma.diagnostics.residuals import Residuals
from betasigma.formatting import format_measurement
from betasigma.grid import Grid
from betasigma.verdict import Verdict


@dataclass(frozen=True)
class Correlation:
    """`binned_factor` is the noise of a wide bin of m points over sigma / sqrt(m)."""

    neighbour: float
    error: float
    binned_factor: float
    warn: bool
    message: str


def measure_correlation(residuals: Residuals, grid: Grid, verdict: Verdict) -> Correlation | None:
    if verdict.sigma is None or grid.sigma.shape[1] < 2:
        return None
    order, jump = residuals.cell[0], max(residuals.cell[1], 2)
    ratio = float(grid.sigma[order, 0] / grid.sigma[order, jump - 1]) ** 2
    if not math.isfinite(ratio):
        return None
    lever = 2 * (order + 1) / (order + 2)
    rho = (1 - ratio) / lever
    error = 2 * ratio * grid.difference_error((order, 1), (order, jump)) / lever
    factor = math.sqrt(max(1 + 2 * rho, 0))
    message = f"Neighbouring points have a correlation of {format_measurement(rho, error)}."
    return Correlation(rho, error, factor, rho > max(3 * error, 0.05), message)
