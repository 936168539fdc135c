"""How regular an axis is: each step measured in units of the steps around it."""

from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Bools, Floats
from betasigma.method.rounding import storage_step

# A step within 1% of its neighbours is even: treating it so leaks 1% of the signal's change per step.
_EVEN_TOLERANCE = 0.01
_BLOCK = 15
_PROBE = 3000
_LONG_GAP = 5.5
_REGULAR_SHARE = 0.7
_MOST_GAPS = 0.1


@dataclass(frozen=True, eq=False)
class Steps:
    """For each step: its length in local steps, and whether that is a whole number."""

    length: Floats
    whole: Bools

    @property
    def single(self) -> Bools:
        return self.whole & (self.length < 1.5)

    @property
    def long_gaps(self) -> Bools:
        """None are named where they are so many that cutting at each would leave no sample."""
        gaps = self.length > _LONG_GAP
        return gaps if np.count_nonzero(gaps) <= _MOST_GAPS * gaps.size else np.zeros_like(gaps)


def is_unbroken(x: Floats) -> bool:
    """Whether all steps are the same, which spares the work of `measure_steps`."""
    steps = np.diff(x)
    return steps.size < 2 or bool(steps.max() <= steps.min() * (1 + _EVEN_TOLERANCE))


def measure_steps(x: Floats) -> Steps | None:
    """The steps of a roughly regular axis, or None for an irregular one."""
    if not is_roughly_regular(x):
        return None
    steps = np.diff(x)
    local = _local_step(steps)
    length = steps / local
    nearest = np.maximum(np.rint(length), 1)
    quantum = storage_step(x) / local
    # Rounding that is comparable to the step cannot be told from a truly uneven axis.
    tolerance = _EVEN_TOLERANCE + np.where(quantum < 0.3, 1.1 * quantum, 0)
    return Steps(length, np.abs(length - nearest) <= tolerance * nearest)


def _probe(steps: Floats) -> Floats:
    """Whole blocks from all along the axis, enough to judge it by."""
    if steps.size <= _PROBE:
        return steps
    blocks = steps[: steps.size // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    return blocks[:: steps.size // _PROBE].ravel()


def is_roughly_regular(x: Floats) -> bool:
    if x.size < 2:
        return True
    steps = _probe(np.diff(x))
    length = steps / _local_step(steps)
    return bool(np.mean((length > 0.6) & (length < 1.5)) >= _REGULAR_SHARE)


def _local_step(steps: Floats) -> Floats:
    """A running median, which follows a smooth change of step and ignores gaps."""
    count = steps.size // _BLOCK
    if count < 2:
        return np.full(steps.size, np.median(steps))
    medians = np.partition(steps[: count * _BLOCK].reshape(count, _BLOCK), _BLOCK // 2)[:, _BLOCK // 2]
    centres = np.arange(count) * _BLOCK + _BLOCK // 2
    return np.asarray(np.interp(np.arange(steps.size), centres, medians))
