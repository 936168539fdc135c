"""Points that stand out: spikes, which are set aside, and sparse counts, which are the noise itself."""

import math

import numpy as np

from betasigma.arrays import Floats
from betasigma.method.betas import Windows
from betasigma.method.estimators import QUARTILE

_SPIKE_ORDER = 5
_SPIKE_HEIGHT = 4.05
_SPIKE_BLOCK = 96
_SAMPLES_IN_A_BLOCK = 32
_PROBE = 8192
# Sparse counts: the share of steps that are jumps, and how many times narrower than a jump the rest must be.
_SPARSE = ((0.07, 40), (0.004, 300))
_FEWEST_JUMPS = 10
_MOST_COUNTS = 8.5


def local_width(betas: Floats, block: int) -> Floats:
    """A robust width for each of `max(size // block, 1)` equal blocks, or NaN where one has few betas."""
    count = max(betas.size // block, 1)
    blocks = betas[: betas.size // count * count].reshape(count, -1)
    # A long series gets the same in less time from a part of each block.
    stride = max(block // _SAMPLES_IN_A_BLOCK, 1) if betas.size > 4 * _PROBE else 1
    sizes = np.sort(np.abs(blocks[:, ::stride]), axis=1)
    present = np.count_nonzero(~np.isnan(sizes), axis=1)
    middle = sizes[np.arange(count), present // 2]
    return np.where((present > sizes.shape[1] // 6) & (middle > 0), middle / QUARTILE, np.nan)


def over_blocks(values: Floats, size: int) -> Floats:
    """One value for each block of `local_width`, repeated for each beta in it."""
    repeats = np.full(values.size, size // values.size)
    repeats[-1] += size % values.size
    return np.repeat(values, repeats)


def without_spikes(windows: Windows) -> Windows:
    """The same windows, with an empty slot for each point that stands out from those around it."""
    sums, _ = next(windows.column([_SPIKE_ORDER], 1))
    sizes = np.abs(sums, out=sums)
    if sizes.size < _SAMPLES_IN_A_BLOCK:
        return windows
    width = np.pad(local_width(sizes, _SPIKE_BLOCK), 1, mode="edge")
    limit = _SPIKE_HEIGHT * np.fmax.reduce([width[:-2], width[1:-1], width[2:]])
    far = np.flatnonzero(sizes > np.fmin.reduce(limit))
    far = far[sizes[far] > limit[np.minimum(far // (sizes.size // limit.size), limit.size - 1)]]
    reach = (_SPIKE_ORDER + 1) // 2
    around = sizes[np.clip(far[:, None] + np.arange(-reach, reach + 1), 0, sizes.size - 1)]
    starts = far[sizes[far] >= np.fmax.reduce(around, axis=1)]
    if not starts.size:
        return windows
    weights = windows.weights(starts + np.arange(_SPIKE_ORDER + 2)[:, None])
    y = windows.y.copy()
    y[starts + np.abs(weights).argmax(axis=0)] = np.nan
    return Windows(y, windows.x, windows.sample)


def count_height(y: Floats) -> float:
    """The height of one count, if most neighbours are alike and the rest jump for a point or two. Else 0."""
    if y.size < _FEWEST_JUMPS:
        return 0.0
    length = min(_SPIKE_BLOCK, y.size)
    firsts = np.arange(0, y.size - length + 1, length * (y.size // _PROBE + 1))
    blocks = y[firsts[:, None] + np.arange(length)]
    steps = np.diff(blocks)
    # Lines are smooth, so a higher order removes them; counts it leaves as they are.
    plain, sharp = np.abs(steps[:, 1:-1]), np.abs(np.diff(steps, 2)) / math.sqrt(10)
    present = np.count_nonzero(~np.isnan(plain), axis=1)
    if not present.any():
        return 0.0
    core = np.sort(plain, axis=1)[np.arange(firsts.size), (0.4 * present).astype(np.intp), None]
    height = _jump_height(plain, sharp, core, float(np.median(blocks[:, 1:-2][~np.isnan(plain)][::5])))
    if not height:
        return 0.0
    # Counts return to one level, which values that are only repeated, as by a median filter, do not.
    ordered, third = np.sort(blocks[present > length // 2], axis=1), length // 3
    narrowest_third = np.fmin.reduce(ordered[:, third:] - ordered[:, :-third], axis=1)
    return height if narrowest_third.size and np.median(narrowest_third) < height / 20 else 0.0


def _jump_height(plain: Floats, sharp: Floats, core: Floats, level: float) -> float:
    if np.mean(core == 0) > 0.5 and (plain > 0).any():
        return float(np.median(plain[plain > 0]))
    for share, ratio in _SPARSE:
        jumps = (plain > ratio * core) & (sharp > plain / 2)
        if np.count_nonzero(jumps) > max(share * np.count_nonzero(~np.isnan(plain)), _FEWEST_JUMPS):
            height = float(np.median(plain[jumps]))
            # Spikes stand on a continuum, and counts on nothing.
            return height if abs(level) < height else 0.0
    return 0.0


def without_lines(windows: Windows, count_height: float) -> Windows:
    """The same windows of sparse counts, with an empty slot for each point that holds very many."""
    crowded = np.abs(windows.y - np.nanmedian(windows.y)) > _MOST_COUNTS * count_height
    return Windows(np.where(crowded, np.nan, windows.y), windows.x, windows.sample)
