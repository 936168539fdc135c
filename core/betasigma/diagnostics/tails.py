"""Whether the betas are Gaussian, and which points are to blame if not."""

import math
from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Bools, Floats, Indices
from betasigma.diagnostics.quantisation import find_quantum
from betasigma.diagnostics.residuals import Residuals
from betasigma.formatting import format_value, with_unit
from betasigma.method.estimators import measure

_FEWEST_BETAS = 30
_FAR = 4.0
_FAR_SHARE = math.erfc(_FAR / math.sqrt(2))
_MOST_ROWS = 2000
# Rounding adds quantum^2 / 12 to the variance, which is 1% of sigma at this ratio.
_COARSE = 0.5
_VISIBLE = 0.02


@dataclass(frozen=True, eq=False)
class Tails:
    """`rows` index the series, and name the worst points (at most 2,000) when the tails are heavy."""

    heavy: bool
    rows: Indices
    quantum: float | None
    warn: bool
    message: str


def check_tails(residuals: Residuals, noise_changes: bool) -> Tails | None:
    if residuals.betas.size < _FEWEST_BETAS or not (sigma := measure(residuals.betas, "biweight")[0]):
        return None
    sizes = np.zeros(residuals.kept.size)
    # Changing noise has heavy tails though no point is wrong, so each beta is judged by its surroundings.
    sizes[residuals.kept] = np.abs(residuals.betas) / (
        _local_sigma(residuals, sigma) if noise_changes else sigma
    )
    peaks = _peaks(sizes, residuals)
    expected = _FAR_SHARE * residuals.betas.size
    # The second limit is passed once in a thousand Gaussian samples.
    lone_limit = math.sqrt(2 * math.log(1000 * residuals.betas.size))
    heavy = bool(peaks.size > 2 * expected + 4 * math.sqrt(expected) + 2 or sizes.max() > lone_limit)
    worst = peaks[np.argsort(-sizes[peaks])[:_MOST_ROWS]]
    rows = _culprits(residuals, worst) if heavy else np.empty(0, np.intp)
    quantum = find_quantum(residuals.layout.points.y)
    quantum = quantum if quantum is not None and quantum > _VISIBLE * sigma else None
    coarse = quantum is not None and quantum > _COARSE * sigma
    message = _tails_text(heavy, peaks.size, expected, noise_changes)
    if quantum is not None:
        rounding = _quantum_text(quantum, coarse, residuals)
        message = rounding if coarse and not heavy else f"{message} {rounding}"
    return Tails(heavy, rows, quantum, heavy or coarse, message)


def _local_sigma(residuals: Residuals, overall: float) -> Floats:
    sigma = np.pad(np.where(residuals.bin_sigma > 0, residuals.bin_sigma, overall), 1, mode="edge")
    noisiest_nearby = np.maximum.reduce([sigma[:-2], sigma[1:-1], sigma[2:]])
    return np.repeat(noisiest_nearby, np.diff(residuals.bin_edges))


def _peaks(sizes: Floats, residuals: Residuals) -> Indices:
    """The far betas that are the largest among those they share a point with: one for each bad point."""
    order, jump = residuals.cell
    far = np.flatnonzero(sizes > _FAR)
    is_peak: Bools = np.ones(far.size, dtype=np.bool_)
    padded = np.pad(sizes, jump * (order + 1))
    for lag in range(jump, jump * (order + 2), jump):
        centre = far + jump * (order + 1)
        is_peak &= (sizes[far] > padded[centre - lag]) & (sizes[far] >= padded[centre + lag])
    return far[is_peak]


def _culprits(residuals: Residuals, starts: Indices) -> Indices:
    """In each window, the point whose displacement best explains all of the betas that contain it."""
    order, jump = residuals.cell
    offsets = jump * np.arange(order + 2)
    last = residuals.kept.size - 1
    candidates = (starts + offsets[:, None]).ravel()
    pull, norm = np.zeros((2, candidates.size))
    for k, offset in enumerate(offsets):
        start = np.clip(candidates - offset, 0, last)
        usable = (start == candidates - offset) & residuals.kept[start]
        weight = np.where(usable, residuals.windows.weights(start + offsets[:, None])[k], 0)
        pull += weight * np.where(usable, residuals.all_betas[start], 0)
        norm += weight**2
    best = (pull**2 / np.maximum(norm, 1e-300)).reshape(order + 2, -1).argmax(axis=0)
    slots = starts + offsets[best]
    layout = residuals.layout
    return np.unique(
        layout.points.rows[slots if layout.slots is None else np.searchsorted(layout.slots, slots)]
    )


def _tails_text(heavy: bool, count: int, expected: float, noise_changes: bool) -> str:
    if not heavy:
        local = ", once the change of the noise along x is allowed for" if noise_changes else ""
        return f"The tails of the betas are no heavier than a Gaussian's{local}."
    points = "1 point stands" if count == 1 else f"{count:,} points stand"
    chance = "none" if expected < 0.5 else f"about {expected:,.0f}"
    return f"The tails are heavier than a Gaussian's: {points} out by over 4σ, where chance gives {chance}."


def _quantum_text(quantum: float, coarse: bool, residuals: Residuals) -> str:
    text = f"The values are quantised in steps of {with_unit(format_value(quantum), residuals.series.y_unit)}"
    if not coarse:
        return f"{text}, which adds under 1% to σ."
    if residuals.estimator.startswith("robust"):
        return f"{text}, which makes a median jump between levels; use the biweight estimator."
    return f"{text}; if that is rounding and not counting, σ includes it."
