"""One method's estimates over repeated trials."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from betasigma.arrays import Bools, Floats
from betasigma.simulate import Trial


@dataclass(frozen=True, eq=False)
class Spread:
    """Of the trials with a value: the index, the value over the truth, and whether two errors reach it."""

    index: Floats
    ratio: Floats
    held: Bools


def spread_of(trials: Sequence[Trial], method: str) -> Spread:
    given = [
        (index, *np.divide(pair, trial.sigma))
        for index, trial in enumerate(trials)
        if (pair := trial.estimates[method])
    ]
    indices, ratio, error = np.reshape(given, (-1, 3)).T
    return Spread(indices, ratio, np.abs(ratio - 1) <= 2 * error)
