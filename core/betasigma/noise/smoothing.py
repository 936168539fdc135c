"""The weights of the filters that data are smoothed or shifted with. Each set adds up to one."""

import math

import numpy as np

from betasigma.arrays import Floats

_SPLINE_POLE = math.sqrt(3) - 2
_SPLINE_REACH = 12


def boxcar(width: int) -> Floats:
    return np.full(width, 1 / width)


def gaussian(sigma: float) -> Floats:
    reach = math.ceil(4 * sigma)
    taps = np.exp(-((np.arange(-reach, reach + 1) / sigma) ** 2) / 2)
    return np.asarray(taps / taps.sum())


def hanning(width: int) -> Floats:
    taps = np.hanning(width + 2)[1:-1]
    return np.asarray(taps / taps.sum())


def savitzky_golay(width: int, degree: int) -> Floats:
    """The value in the middle of a polynomial that is fitted to `width` points."""
    return np.asarray(np.linalg.pinv(np.vander(np.linspace(-1, 1, width), degree + 1))[-1])


def spline_shift(shift: float) -> Floats:
    """A cubic spline through the points, read `shift` of a step further on."""
    coefficients = math.sqrt(3) * _SPLINE_POLE ** np.abs(np.arange(-_SPLINE_REACH, _SPLINE_REACH + 1))
    distance = np.abs(np.arange(-1, 3) - shift)
    return np.convolve(coefficients, ((2 - distance) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6)
