"""The headline verdict: find the plateau, and widen its error by the bias that the data cannot exclude."""

import math
from functools import cache

import numpy as np

from betasigma.betas import Windows
from betasigma.covariance import Cell
from betasigma.formatting import format_value, with_unit
from betasigma.grid import Grid
from betasigma.options import Options
from betasigma.rule.columns import FEWEST_BETAS, Reading
from betasigma.rule.core_width import core_excess
from betasigma.rule.findings import Finding, Shape, find_shape, no_plateau
from betasigma.rule.reasons import REASONS
from betasigma.rule.slopes import measure_slopes
from betasigma.verdict import Status, Verdict

_CONFIRMED = (Shape.WHITE, Shape.CORRELATED, Shape.CORRELATED_BY_SLOPE)
_LARGEST_BIAS = 0.25
_WEAKEST_CHECK = 0.15
_TAIL_WEIGHT = 1.4


def judge(grid: Grid, windows: Windows, options: Options, unit: str) -> Verdict:
    reading = Reading(grid)
    if shortage := _shortage(reading, windows):
        return Verdict(status=Status.INSUFFICIENT, reason=shortage)
    finding = find_shape(reading, cache(lambda: measure_slopes(grid, windows, options)))
    if finding.cell is None or finding.bias is None:
        return _without_value(reading, finding, unit)
    if finding.bias > _LARGEST_BIAS + 2 * reading.relative_error(finding.cell):
        return _without_value(reading, no_plateau(reading), unit)
    return _with_value(reading, windows, finding.shape, finding.cell, finding.bias)


def _shortage(reading: Reading, windows: Windows) -> str:
    if not reading.columns:
        return (
            f"There are too few usable points for {FEWEST_BETAS} betas; widen the range or check the columns."
        )
    first = reading.grid.sigma[: reading.columns[0].top + 1, 0]
    level = np.nanquantile(np.abs(windows.y[:: max(windows.y.size // 500, 1) | 1]), 0.9)
    if first[-1] <= 8 * np.finfo(float).eps * level:
        return "The values hold no noise above the rounding of the numbers; check the column and the range."
    if first.min() == 0:
        return "Most betas are exactly zero, as for sparse counts; use the biweight or mv estimator, or bin the data."
    return ""


def _with_value(reading: Reading, windows: Windows, shape: Shape, cell: Cell, bias: float) -> Verdict:
    sigma, statistical = reading.sigma(cell), reading.relative_error(cell)
    tails = _TAIL_WEIGHT * core_excess(windows.betas(*cell), sigma)
    if shape in _CONFIRMED and statistical > _WEAKEST_CHECK:
        shape = Shape.UNCHECKED
    return Verdict(
        status=Status.CONSISTENT if shape in _CONFIRMED else Status.TENTATIVE,
        reason=REASONS[shape].format(order=cell[0], jump=cell[1]),
        sigma=sigma,
        error=sigma * math.hypot(statistical, bias, tails),
        order=cell[0],
        jump=cell[1],
    )


def _without_value(reading: Reading, finding: Finding, unit: str) -> Verdict:
    reason = REASONS[finding.shape]
    if finding.cell is None or not reading.sigma(finding.cell):
        return Verdict(status=Status.INCONSISTENT, reason=reason.format(limit=""))
    limit = reading.sigma(finding.cell) * (1 + 2 * reading.relative_error(finding.cell))
    text = f", so there is only an upper limit of {with_unit(format_value(limit), unit)}"
    return Verdict(status=Status.INCONSISTENT, reason=reason.format(limit=text), upper_limit=limit)
