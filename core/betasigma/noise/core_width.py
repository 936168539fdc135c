"""The width of a histogram's Gaussian core, which outliers and integer counts barely move."""

import math

import numpy as np

from betasigma.arrays import Floats

_TAPER = 1.5
# The core is itself widened by mild outliers: it shows about 60% of the bias that they cause.
_TAIL_WEIGHT = 1.7


def tail_allowance(betas: Floats, sigma: float) -> float:
    """A 1-sigma allowance in ln(sigma), from how far sigma is from the core's width. NaN is ignored.

    A Gaussian taper narrows a Gaussian by a known amount, which is then undone.
    """
    squares = betas * (1 / (_TAPER * sigma))
    np.fmin(np.square(squares, out=squares), 200, out=squares)
    taper = np.exp(squares * -0.5)
    tapered = min(max(float(np.einsum("i,i", squares, taper) / taper.sum()), 1e-6), 1 - 1e-6)
    return _TAIL_WEIGHT * abs(math.log(_TAPER * math.sqrt(tapered / (1 - tapered))))
