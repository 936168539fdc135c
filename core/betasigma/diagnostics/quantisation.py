"""The step between the levels of rounded or counted values."""

import numpy as np

from betasigma.arrays import Floats

_PROBE = 2000
_FEWEST_VALUES = 20


def find_quantum(y: Floats) -> float | None:
    """The step that all differences between the values are multiples of, if they repeat levels at all."""
    probe = y[:: max(y.size // _PROBE, 1)]
    probe = probe[~np.isnan(probe)]
    levels = np.unique(probe)
    if probe.size < _FEWEST_VALUES or not 2 <= levels.size <= 0.9 * probe.size:
        return None
    gaps = np.diff(levels)
    quantum = float(np.median(gaps[gaps < 1.5 * gaps.min()]))
    multiples = gaps[gaps < 20 * quantum] / quantum
    on_lattice = multiples.size >= gaps.size / 2 and np.all(np.abs(multiples - np.rint(multiples)) < 0.1)
    return quantum if on_lattice else None
