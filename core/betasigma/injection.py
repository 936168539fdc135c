"""The paper's cross-check: add known noise, and see whether the variances add."""

import math
from dataclasses import dataclass, replace

import numpy as np

from betasigma.analysis import Analysis
from betasigma.errors import InputError
from betasigma.formatting import format_measurement, format_value, with_unit
from betasigma.method.betas import Windows
from betasigma.method.estimators import measure
from betasigma.options import whole_number

_TOLERANCE = 0.01


@dataclass(frozen=True)
class Injection:
    """`error` is that of the difference between `measured` and `expected`."""

    added: float
    expected: float
    measured: float
    error: float
    passed: bool
    message: str


def inject_noise(analysis: Analysis, *, sigma: float | None = None, seed: int = 0) -> Injection:
    """Add white noise of `sigma` (by default the measured one), and measure the adopted cell again."""
    before = analysis.verdict.sigma
    if before is None:
        raise InputError("There is no sigma to check; choose a range for which the verdict gives a value.")
    added = before if sigma is None else sigma
    if not 0 < added < math.inf:
        raise InputError(f"The noise to add must be a positive number, but it is {added!r}.")
    measured = _measure_with_noise(analysis, added, whole_number("seed", seed, 0))
    expected = math.hypot(before, added)
    order, jump = analysis.cell
    relative = float(analysis.grid.error[order, jump - 1]) / before
    # The old noise is in both estimates, so its own scatter cancels.
    error = expected * relative * math.sqrt(1 - (before / expected) ** 4)
    passed = abs(measured - expected) <= math.hypot(3 * error, _TOLERANCE * expected)
    unit = analysis.series.y_unit
    message = (
        f"Adding noise of {with_unit(format_value(added), unit)} gives "
        f"{format_measurement(measured, error, unit)} where {format_value(expected, error)} is expected, so "
        + ("the variances add." if passed else "the variances do not add: the noise is not one Gaussian.")
    )
    return Injection(added, expected, measured, error, passed, message)


def _measure_with_noise(analysis: Analysis, added: float, seed: int) -> float:
    windows = Windows.over(analysis._layout, analysis.options.sample)
    # A stream of its own: data simulated from the same seed must not get their own noise again.
    noise = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2018,))).normal(
        0, added, windows.y.size
    )
    betas = replace(windows, y=windows.y + noise).kept_betas(*analysis.cell)
    return measure(betas, analysis.options.estimator)[0]
