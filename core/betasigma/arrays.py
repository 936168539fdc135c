"""Names for the array types that the package passes around, and a product of small matrices."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Indices = NDArray[np.intp]


def product(rows: Floats, matrix: Floats) -> Floats:
    """`rows @ matrix`, a row at a time. For the whole, BLAS would start threads that spin and slow ours."""
    return np.asarray((rows[..., None, :] @ matrix)[..., 0, :])
