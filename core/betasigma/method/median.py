"""An exact median that partitions only the few values near the middle."""

import math

import numpy as np

from betasigma.arrays import Floats

_SMALL = 8000


def median(values: Floats) -> float:
    """The same as `numpy.median` for values without NaN, which are left unchanged."""
    rank = values.size // 2
    candidates, below = _near_middle(values) if values.size > _SMALL else (values.copy(), 0)
    if not below < rank < below + candidates.size:
        # The bracket missed.
        candidates, below = values.copy(), 0
    candidates.partition(rank - below)
    upper = float(candidates[rank - below])
    return upper if values.size % 2 else (float(candidates[: rank - below].max()) + upper) / 2


def _near_middle(values: Floats) -> tuple[Floats, int]:
    """The values inside a bracket of the median that a subsample gives, and how many lie below it."""
    probe = values[:: int(1.3 * values.size ** (1 / 3)) | 1].copy()
    # 2.4 errors of the subsample's median: a rare miss costs less than a wider bracket would.
    margin = int(1.2 * math.sqrt(probe.size))
    ranks = [probe.size // 2 - margin, probe.size // 2 + margin]
    probe.partition(ranks)
    below = values < probe[ranks[0]]
    inside = values <= probe[ranks[1]]
    inside ^= below
    return values.compress(inside), int(np.count_nonzero(below))
