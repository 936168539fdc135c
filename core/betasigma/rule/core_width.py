"""The width of the histogram's Gaussian core, which outliers and integer counts barely move."""

import math

import numpy as np

from betasigma.arrays import Floats

_TAPER = 1.5


def core_excess(betas: Floats, sigma: float) -> float:
    """ln(sigma / core width). A Gaussian taper narrows a Gaussian by a known amount, which is undone."""
    squares = np.square(betas * (1 / (_TAPER * sigma)))
    np.fmin(squares, 200, out=squares)  # also silences the NaN of dropped windows
    taper = np.exp(squares * -0.5)
    tapered = float(np.einsum("i,i", squares, taper) / taper.sum())
    tapered = min(max(tapered, 1e-6), 1 - 1e-6)
    return -math.log(_TAPER * math.sqrt(tapered / (1 - tapered)))
