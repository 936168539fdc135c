"""Sigma and S/N in a window that moves along x."""

import math
from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Floats
from betasigma.diagnostics.residuals import Residuals
from betasigma.formatting import format_value, with_unit
from betasigma.method.estimators import measure
from betasigma.noise.snr import Signal

_PROBE = 256
_SIGNIFICANCE = 3.0
# A scatter of 10% in sigma moves the single value by 1%, and is where a single error bar starts to mislead.
_NOTABLE_SCATTER = 0.1


@dataclass(frozen=True, eq=False)
class Profile:
    """Windows overlap by half. `quoted` is the file's median error in each."""

    x: Floats
    sigma: Floats
    error: Floats
    snr: Floats | None
    quoted: Floats | None
    warn: bool
    message: str


def noise_profile(residuals: Residuals, signal: Signal, *, brief: bool) -> Profile | None:
    """A brief profile has the same finding, but leaves out the overlap, S/N and the file's errors."""
    edges = residuals.bin_edges
    if edges.size < 3:
        return None
    stride = 2 if brief else 1
    halves = np.linspace(0, edges[-1], 2 * edges.size - 1).astype(np.intp)
    spans = [slice(low, high) for low, high in zip(halves, halves[2:], strict=False)]
    sigma = residuals.bin_sigma if brief else _overlapping_sigma(residuals, spans)
    relative_error = math.sqrt(residuals.variance_factor / edges[1])
    warn = _changes(residuals.bin_sigma, relative_error)
    return Profile(
        x=residuals.at_centres(residuals.layout.points.x)[halves[1:-1:stride]],
        sigma=sigma,
        error=sigma * relative_error,
        snr=None if brief else _snr(residuals, signal, spans, sigma),
        quoted=None if brief or residuals.quoted is None else _medians(residuals.quoted, spans),
        warn=warn,
        message=_message(warn, residuals.bin_sigma, residuals.series.y_unit),
    )


def _overlapping_sigma(residuals: Residuals, spans: list[slice]) -> Floats:
    sigma = np.empty(len(spans))
    sigma[::2] = residuals.bin_sigma
    sigma[1::2] = [measure(residuals.betas[span], "biweight")[0] for span in spans[1::2]]
    return sigma


def _changes(sigma: Floats, relative_error: float) -> bool:
    """Whether independent bins scatter by more than their errors, and by enough to matter."""
    if np.any(sigma == 0):
        return True
    freedom = sigma.size - 1
    scatter = float(np.log(sigma).var(ddof=1))
    # Wilson and Hilferty's cube root turns chi-squared into a normal deviate.
    spread = 2 / (9 * freedom)
    deviate = ((scatter / relative_error**2) ** (1 / 3) - 1 + spread) / math.sqrt(spread)
    return bool(deviate > _SIGNIFICANCE and scatter - relative_error**2 > _NOTABLE_SCATTER**2)


def _medians(values: Floats, spans: list[slice]) -> Floats:
    """A typical value for each window, from an even subsample. NaN where all are missing."""
    length = min(spans[0].stop, _PROBE)
    picks = np.linspace([span.start for span in spans], [span.stop - 1 for span in spans], length).astype(
        np.intp
    )
    probes = np.sort(values[picks], axis=0)
    return np.asarray(probes[np.count_nonzero(~np.isnan(probes), axis=0) // 2, np.arange(len(spans))])


def _snr(residuals: Residuals, signal: Signal, spans: list[slice], sigma: Floats) -> Floats | None:
    if signal.level is None:
        return None
    is_flux = not residuals.series.is_magnitude
    level = _medians(residuals.at_centres(residuals.layout.points.y), spans) if is_flux else signal.level
    return level / np.where(sigma > 0, sigma, np.nan)


def _message(changes: bool, sigma: Floats, unit: str) -> str:
    if not changes:
        return "The noise is steady along x."
    low, high = (format_value(value, value / 5) for value in np.quantile(sigma, [0.02, 0.98]))
    return (
        f"The noise changes along x, from about {low} to {with_unit(high, unit)}, so a single σ is only a "
        "typical value; narrow the range for a local one."
    )
