"""Noise-free signals. Positions and widths are in mean steps, and heights in units of the noise."""

import math

import numpy as np

from betasigma.arrays import Floats

_FWHM_PER_SIGMA = math.sqrt(8 * math.log(2))


def sine(t: Floats, rng: np.random.Generator, *, period: float, height: float) -> Floats:
    return height * np.sin(2 * np.pi * (t / period + rng.random()))


def lines(t: Floats, rng: np.random.Generator, *, fwhm: float, spacing: float, height: float) -> Floats:
    """Gaussian absorption lines at random places, `spacing` apart on average, in a continuum of `height`."""
    width = fwhm / _FWHM_PER_SIGMA
    optical_depth = np.zeros(t.size)
    for centre in rng.uniform(t[0], t[-1], max(round((t[-1] - t[0]) / spacing), 1)):
        near = slice(*t.searchsorted((centre - 7 * width, centre + 7 * width)))
        optical_depth[near] += rng.uniform(0.03, 0.7) * np.exp(-(((t[near] - centre) / width) ** 2) / 2)
    return height * np.expm1(-optical_depth)


def transits(t: Floats, rng: np.random.Generator, *, duration: float, period: float, height: float) -> Floats:
    """Dips with a rounded floor, and an ingress that takes a tenth of the duration."""
    distance = np.abs((t + period * rng.uniform(0, 0.3)) % period - period / 2) / (duration / 2)
    covered = np.clip((1 - distance) / 0.2, 0, 1)
    floor: Floats = 0.7 + 0.3 * np.sqrt(1 - np.minimum(distance, 1) ** 2)
    return -height * covered * floor


def flares(t: Floats, rng: np.random.Generator, *, decay: float, spacing: float, height: float) -> Floats:
    """A fast rise and an exponential decay, with many small flares for each large one."""
    total = np.zeros(t.size)
    for peak in rng.uniform(t[0], t[-1], max(round((t[-1] - t[0]) / spacing), 1)):
        near = slice(*t.searchsorted((peak - 2 * decay, peak + 15 * decay)))
        since = (t[near] - peak) / decay
        total[near] += height * 10 ** -rng.random() * np.exp(np.where(since < 0, -((5 * since) ** 2), -since))
    return total
