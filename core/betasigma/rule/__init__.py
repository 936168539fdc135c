"""The headline verdict: find the plateau, and widen its error by the bias that the data cannot exclude."""

import math

import numpy as np

from betasigma.formatting import format_value, with_unit
from betasigma.method.betas import Windows
from betasigma.method.grid import Grid
from betasigma.method.verdict import Status, Verdict
from betasigma.rule.columns import FEWEST_BETAS, Reading
from betasigma.rule.findings import find
from betasigma.rule.probe import Probe
from betasigma.rule.shapes import CONFIRMED, NoValue, Shape, Value

# Past this, in the statistical error or in the tails, agreement between cells proves little.
_WEAKEST_CHECK = 0.15


def judge(grid: Grid, windows: Windows, unit: str) -> Verdict:
    reading = Reading(grid)
    if shortage := _shortage(reading, windows):
        return Verdict(status=Status.INSUFFICIENT, reason=shortage)
    finding = find(reading, Probe(windows))
    return (
        _with_value(reading, finding)
        if isinstance(finding, Value)
        else _without_value(reading, finding, unit)
    )


def _shortage(reading: Reading, windows: Windows) -> str:
    if not reading.columns:
        return f"There are too few usable points (it takes {FEWEST_BETAS + 1} in a row); widen the range."
    top = reading.columns[0].top
    first = np.array([reading.sigma((order, 1)) for order in (0, min(1, top), top)])
    sizes = np.abs(windows.y[:: max(windows.y.size // 500, 1)])
    if first.max() == 0 or 0 < first[-1] <= 8 * np.finfo(float).eps * np.nanquantile(sizes, 0.9):
        return "The values hold no measurable noise; check the column and the range, or try the mv estimator."
    if first.min() == 0:
        return "Most betas are exactly zero, as for sparse counts; try the mv estimator, or bin the data."
    return ""


def _with_value(reading: Reading, value: Value) -> Verdict:
    sigma, statistical, shape = reading.sigma(value.cell), reading.relative_error(value.cell), value.shape
    if shape in CONFIRMED and statistical > _WEAKEST_CHECK:
        shape = Shape.UNCHECKED
    elif shape in CONFIRMED and value.tails > _WEAKEST_CHECK + statistical:
        shape = Shape.MIXED
    order, jump = value.cell
    return Verdict(
        status=Status.CONSISTENT if shape in CONFIRMED else Status.TENTATIVE,
        reason=shape.value.format(order=order, jump=jump),
        sigma=sigma,
        error=sigma * math.hypot(statistical, value.bias, value.tails),
        order=order,
        jump=jump,
    )


def _without_value(reading: Reading, finding: NoValue, unit: str) -> Verdict:
    if finding.limit is None or not reading.sigma(finding.limit):
        return Verdict(status=Status.INCONSISTENT, reason=finding.shape.value.format(limit=""))
    limit = reading.sigma(finding.limit) * (1 + 2 * reading.relative_error(finding.limit))
    text = f", so there is only an upper limit of {with_unit(format_value(limit), unit)}"
    return Verdict(
        status=Status.INCONSISTENT, reason=finding.shape.value.format(limit=text), upper_limit=limit
    )
