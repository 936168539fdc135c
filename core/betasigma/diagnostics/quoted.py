"""Whether the errors in the file describe the noise in it."""

import math
from dataclasses import dataclass

import numpy as np

from betasigma.diagnostics.residuals import Residuals
from betasigma.formatting import format_measurement
from betasigma.method.estimators import measure
from betasigma.method.verdict import Verdict
from betasigma.noise.core_width import tail_allowance

_FEWEST_BETAS = 10
_SIGNIFICANCE = 3.0
_NOTABLE_MISMATCH = 0.05


@dataclass(frozen=True)
class QuotedErrors:
    """The measured noise over the quoted error."""

    ratio: float
    error: float
    warn: bool
    message: str


def check_quoted_errors(residuals: Residuals, verdict: Verdict) -> QuotedErrors | None:
    if residuals.quoted is None or verdict.sigma is None or verdict.error is None:
        return None
    normalised = residuals.betas / residuals.quoted
    normalised = normalised[~np.isnan(normalised)]
    if normalised.size < _FEWEST_BETAS or not (ratio := measure(normalised, residuals.estimator)[0]):
        return None
    # The ratio shares the cell's scatter and bias, but right errors take the tails of changing noise away.
    shared = (verdict.error / verdict.sigma) ** 2 - tail_allowance(residuals.betas, verdict.sigma) ** 2
    scatter = max(shared * residuals.betas.size, residuals.variance_factor) / normalised.size
    relative = math.hypot(math.sqrt(scatter), tail_allowance(normalised, ratio))
    differs = abs(math.log(ratio)) > max(_SIGNIFICANCE * relative, _NOTABLE_MISMATCH)
    finding = "agree with it" if not differs else "are too small" if ratio > 1 else "are too large"
    measured = format_measurement(ratio, ratio * relative)
    message = f"The measured noise is {measured} times the file's errors, which {finding}."
    return QuotedErrors(ratio, ratio * relative, differs, message)
