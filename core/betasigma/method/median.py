"""An exact median that partitions only the few values near the middle."""

import math

import numpy as np

from betasigma.arrays import Floats

_SMALL = 8000
# Values handled at once: few enough to stay in the cache, and enough that two threads seldom wait.
_BLOCK = 262_144


def median(values: Floats, *, of_sizes: bool = False) -> float:
    """The same as `numpy.median` for values without NaN, or for their absolute values."""
    rank = values.size // 2
    candidates, below = _near_middle(values, of_sizes) if values.size > _SMALL else (values[:0], 0)
    if not below < rank < below + candidates.size:
        # There was no bracket, or it missed.
        candidates, below = np.abs(values) if of_sizes else values.copy(), 0
    candidates.partition(rank - below)
    upper = float(candidates[rank - below])
    return upper if values.size % 2 else (float(candidates[: rank - below].max()) + upper) / 2


def _near_middle(values: Floats, of_sizes: bool) -> tuple[Floats, int]:
    """The values inside a bracket of the median that a subsample gives, and how many lie below it."""
    probe = values[:: int(0.6 * values.size ** (1 / 3)) | 1]
    probe = np.abs(probe) if of_sizes else probe.copy()
    # 2.4 errors of the subsample's median: a rare miss costs less than a wider bracket would.
    margin = int(1.2 * math.sqrt(probe.size))
    ranks = [probe.size // 2 - margin, probe.size // 2 + margin]
    probe.partition(ranks)
    scratch, parts, count = np.empty(min(values.size, _BLOCK)), [], 0
    for first in range(0, values.size, _BLOCK):
        block = values[first : first + _BLOCK]
        block = np.abs(block, out=scratch[: block.size]) if of_sizes else block
        below = block < probe[ranks[0]]
        inside = block <= probe[ranks[1]]
        inside ^= below
        parts.append(block.compress(inside))
        count += int(np.count_nonzero(below))
    return np.concatenate(parts), count
