"""Sample positions, in units of the mean or the nominal step."""

import numpy as np

from betasigma.arrays import Floats


def even(size: int, rng: np.random.Generator) -> Floats:
    return np.arange(size, dtype=np.float64)


def jittered(size: int, rng: np.random.Generator) -> Floats:
    return even(size, rng) + rng.uniform(-0.4, 0.4, size)


def random(size: int, rng: np.random.Generator) -> Floats:
    return np.sort(rng.uniform(0, size, size))


def gapped(size: int, rng: np.random.Generator, *, gaps: int = 4, missing: float = 0.01) -> Floats:
    """Even steps, with a share of single points missing and a few long gaps."""
    steps = rng.geometric(1 - missing, size).astype(np.float64)
    steps[rng.integers(size, size=gaps)] += np.rint(rng.uniform(0.02, 0.06, gaps) * size) + 10
    return np.cumsum(steps) - float(steps[0])


def nightly(size: int, rng: np.random.Generator, *, per_night: int, day: float) -> Floats:
    """Runs of slightly irregular exposures on the clear nights, with `day` steps from night to night."""
    night, exposure = np.divmod(np.arange(size), per_night)
    starts = day * (np.cumsum(rng.geometric(0.6, night[-1] + 1)) + rng.uniform(0, 0.1, night[-1] + 1))
    return np.asarray(starts[night] + exposure + rng.uniform(-0.15, 0.15, size) - starts[0])
