"""The search of Czesla, Molle & Schmitt (2018), exactly as published."""

import math

import numpy as np

from betasigma.arrays import Floats
from betasigma.covariance import Cell, covariance_for
from betasigma.grid import Grid
from betasigma.options import Options
from betasigma.verdict import PublishedVerdict, Status

_ROBUST_VARIANCE_FACTOR = 2.7


def paper_errors(grid: Grid, options: Options) -> Floats:
    """The minimum-variance error for even steps, with its variance scaled up for a robust estimator."""
    covariance = covariance_for("mv", options.sample)
    variance = np.array([covariance.between((order, 1), (order, 1)) for order in range(len(grid.sigma))])
    factor = 1 if options.estimator.startswith("mv") else _ROBUST_VARIANCE_FACTOR
    relative: Floats = np.sqrt(factor * variance[:, None] / np.maximum(grid.size, 1))
    return grid._paper_sigma * relative


def published_search(grid: Grid, options: Options) -> PublishedVerdict:
    sigma, error = grid._paper_sigma, paper_errors(grid, options)

    def usable(order: int, jump: int) -> bool:
        return order < sigma.shape[0] and jump <= sigma.shape[1] and not math.isnan(sigma[order, jump - 1])

    def agree(a: Cell, b: Cell) -> bool:
        first, second = (a[0], a[1] - 1), (b[0], b[1] - 1)
        return bool(abs(sigma[first] - sigma[second]) <= 3 * (error[first] + error[second]))

    path = [(0, 1)]
    while True:
        order, jump = cell = path[-1]
        if not usable(order + 1, jump):
            return _left_the_grid(path)
        if not agree(cell, (order + 1, jump)):
            path.append((order + 1, jump))
        elif not usable(order + 1, jump + 1):
            return _left_the_grid(path)
        elif not agree(cell, (order + 1, jump + 1)):
            path.append((order + 1, jump + 1))
        else:
            return _accepted(float(sigma[order, jump - 1]), float(error[order, jump - 1]), path)


def _accepted(sigma: float, error: float, path: list[Cell]) -> PublishedVerdict:
    order, jump = path[-1]
    if sigma == 0:
        reason = "Most betas are exactly zero, so the search has no noise to compare."
        return PublishedVerdict(status=Status.INSUFFICIENT, reason=reason, path=tuple(path))
    return PublishedVerdict(
        status=Status.CONSISTENT,
        reason=f"N = {order}, j = {jump} overlaps the next order and the next jump within 3 sigma.",
        sigma=sigma,
        error=error,
        order=order,
        jump=jump,
        path=tuple(path),
    )


def _left_the_grid(path: list[Cell]) -> PublishedVerdict:
    if len(path) == 1:
        reason = "The search needs the cells up to N = 1, j = 2; use more points or a larger grid."
        return PublishedVerdict(status=Status.INSUFFICIENT, reason=reason)
    reason = "The search left the grid before three neighbouring cells agreed; try a larger grid."
    return PublishedVerdict(status=Status.INCONSISTENT, reason=reason, path=tuple(path))
