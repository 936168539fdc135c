"""Whether what was taken for noise is largest where the signal changes fastest.

Interpolation leaves errors that follow the lines. They make a flat floor in the power spectrum, which can
lie far below the noise and pass for it. Photon noise, if anything, is smaller in absorption lines.
"""

import math

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.estimators import measure
from betasigma.noise.outliers import local_width, over_blocks

_PROBE = 8000
_BLOCK = 64
_REACH = 3
# Noise alone rarely makes a slope or a bend of this many sigmas.
_ACTIVE = 6.0
_FEWEST_ACTIVE = 40
_WEIGHT = 0.8


def signal_imprint(y: Floats, noise: Floats) -> float:
    """An allowance in ln(sigma). Both arrays hold a value or NaN for each slot of an even axis."""
    slots = np.arange(2 * _REACH, y.size - 2 * _REACH, y.size // _PROBE + 1)
    far_left, left, middle, right, far_right = y[slots + _REACH * np.arange(-2, 3)[:, None]]
    activity = np.hypot((right - left) / math.sqrt(2), (2 * middle - far_left - far_right) / math.sqrt(6))
    present = ~np.isnan(activity + noise[slots])
    activity, noise = activity[present], noise[slots][present]
    level = over_blocks(local_width(noise, _BLOCK), noise.size) if noise.size else noise
    strong = activity > _ACTIVE * level
    if np.count_nonzero(strong) < _FEWEST_ACTIVE:
        return 0.0
    noise, relative = noise / level, activity / over_blocks(local_width(activity, _BLOCK), noise.size)
    ordered = np.sort(relative)
    active = (relative > ordered[2 * noise.size // 3]) & strong
    calm = (relative < ordered[noise.size // 3]) & ~np.isnan(noise)
    count = int(np.count_nonzero(active))
    if count < _FEWEST_ACTIVE or not (calm_width := calm.any() and measure(noise[calm], "biweight")[0]):
        return 0.0
    rise = math.log(max(measure(noise[active], "biweight")[0] / calm_width, 1))
    return _WEIGHT * min(max(rise - 3 / math.sqrt(count), 0), 1) * 3 * count / len(noise)
