"""The correlation of the noise between neighbouring points, and what it does to binned data."""

import math
from dataclasses import dataclass

import numpy as np

from betasigma.diagnostics.residuals import Residuals
from betasigma.formatting import format_measurement
from betasigma.method.grid import Grid
from betasigma.method.verdict import Verdict
from betasigma.method.weights import even_weights
from betasigma.rule.columns import Reading
from betasigma.rule.findings import JUMP_TOLERANCE
from betasigma.rule.slopes import measure_slopes, tightest


@dataclass(frozen=True)
class Correlation:
    """`binned_factor` is the noise of a wide bin of m points over sigma / sqrt(m)."""

    neighbour: float
    error: float
    binned_factor: float
    warn: bool
    message: str


def measure_correlation(residuals: Residuals, grid: Grid, verdict: Verdict) -> Correlation | None:
    if verdict.sigma is None or verdict.error is None:
        return None
    if residuals.cell[1] == 1:
        return _from_slope(residuals)
    order, jump = residuals.cell
    rho = _by_lag(grid, order, jump, verdict.sigma)
    per_log_sigma = (grid.at((order, 1)).sigma / verdict.sigma) ** 2 * (order + 2) / (order + 1)
    chance = grid.difference_error((order, 1), (order, jump))
    error = per_log_sigma * max(chance, verdict.error / verdict.sigma)
    return _described(
        rho[1], error, sum(rho[1:]), Reading(grid).exceeds((order, jump), (order, 1), JUMP_TOLERANCE)
    )


def _by_lag(grid: Grid, order: int, jump: int, sigma: float) -> list[float]:
    """A cell's variance is linear in the correlations at multiples of its jump, and the plateau has none."""
    weights = even_weights(order)
    overlap = np.correlate(weights, weights, "full")[order + 1 :].tolist()
    rho = [1.0] + [0.0] * (jump - 1)
    for lag in range(jump - 1, 0, -1):
        longer = sum(r * farther for r, farther in zip(overlap[2:], rho[2 * lag :: lag], strict=False))
        rho[lag] = (((grid.at((order, lag)).sigma / sigma) ** 2 - 1) / 2 - longer) / overlap[1]
    return rho


def _from_slope(residuals: Residuals) -> Correlation | None:
    """Signal spoils the larger jumps, which leaves only the slope of j = 1."""
    if not (slopes := measure_slopes(residuals.windows)):
        return None
    slope = tightest(slopes)
    per_deficit = (slope.order + 2) / (2 * slope.order + 2) / (1 + max(slope.deficit, 0))
    rho, error = slope.deficit * per_deficit, slope.error * per_deficit
    return _described(rho, error, rho, rho > max(4 * error, JUMP_TOLERANCE)) if error < 0.25 else None


def _described(rho: float, error: float, total: float, significant: bool) -> Correlation:
    factor = math.sqrt(max(1 + 2 * total, 0))
    measured = format_measurement(rho, error)
    if not significant:
        message = f"No notable correlation between neighbouring points is seen ({measured})."
        return Correlation(rho, error, factor, False, message)
    message = (
        f"Neighbouring points have a correlation of {measured}, so the mean of many points (m) "
        f"has a noise of about {factor:.1f} σ/√m, not σ/√m."
    )
    return Correlation(rho, error, factor, True, message)
