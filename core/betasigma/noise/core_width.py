"""The width of a histogram's Gaussian core, which outliers and integer counts barely move."""

import math

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.estimators import measure
from betasigma.noise.outliers import local_width, over_blocks

_TAPER = 1.5
_LEVEL_BLOCK = 200
_WEIGHT = 1.15


def mild_outliers(noise: Floats) -> float:
    """An allowance in ln(sigma): how far the biweight is from the core, once the level is made steady.

    A Gaussian taper narrows a Gaussian by a known amount, which is then undone.
    """
    steady = noise / over_blocks(local_width(noise, _LEVEL_BLOCK), noise.size)
    steady = steady[~np.isnan(steady)]
    if not steady.size:
        return 0.0
    squares = np.minimum((steady / (_TAPER * measure(steady, "biweight")[0])) ** 2, 200)
    taper = np.exp(squares * -0.5)
    tapered = min(max(float(np.einsum("i,i", squares, taper) / taper.sum()), 1e-6), 1 - 1e-6)
    return _WEIGHT * abs(math.log(_TAPER * math.sqrt(tapered / (1 - tapered))))
