"""The fine grid of frequencies on which power spectra are held, in cycles a point."""

from collections.abc import Callable, Sequence

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.covariance import Cell
from betasigma.method.weights import even_norm

FREQUENCIES = (np.arange(256) + 0.5) / 512


def cell_responses(cells: Sequence[Cell]) -> Floats:
    """A row for each cell, whose dot product with a power spectrum is the variance of that cell's betas."""
    orders, jumps = np.transpose(cells)[:, :, None]
    norms = np.array([even_norm(order) for order, _ in cells])[:, None]
    responses = ((2 * np.sin(np.pi * FREQUENCIES * jumps)) ** (orders + 1) / norms) ** 2
    return np.asarray(responses / FREQUENCIES.size)


def correlation(power: Floats, lag: int) -> Floats:
    """The correlation of points `lag` apart, for power spectra with a mean of one along the last axis."""
    return np.asarray(power @ np.cos(2 * np.pi * FREQUENCIES * lag) / FREQUENCIES.size)


def filter_power(taps: Floats) -> Floats:
    """What a filter with these weights makes of white noise."""
    return np.asarray(np.abs(np.fft.rfft(taps, 4 * FREQUENCIES.size)[1::2]) ** 2)


def sampled(power: Callable[[Floats], Floats]) -> Floats:
    """Sampling folds all higher frequencies back onto those below half a cycle a point."""
    return np.asarray(sum(power(np.abs(FREQUENCIES + alias)) for alias in range(-3, 3)))
