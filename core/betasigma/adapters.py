"""Turn what a caller holds in memory into a Series."""

import numpy as np

from betasigma.series import Exclusion, Series


def as_series(data: object, x: object = None) -> Series:
    if isinstance(data, Series):
        return data
    values = np.asarray(data, dtype=np.float64)
    positions = np.arange(values.size, dtype=np.float64) if x is None else np.asarray(x, dtype=np.float64)
    missing = ~(np.isfinite(values) & np.isfinite(positions))
    return Series(x=positions, y=values, exclusion=missing * np.uint8(Exclusion.MISSING))
