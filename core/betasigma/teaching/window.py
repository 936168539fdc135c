"""One beta, taken apart."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from betasigma.arrays import Floats
from betasigma.method.weights import even_norm, even_weights
from betasigma.single import beta_sample


@dataclass(frozen=True, eq=False)
class Window:
    """N+2 evenly spaced points. Their distances from `polynomial` are `beta` times the unit weights."""

    order: int
    start: int
    x: Floats
    y: Floats
    weights: tuple[int, ...]
    squared_norm: int
    polynomial: Polynomial
    betas: Floats

    @property
    def beta(self) -> float:
        return float(self.betas[self.start])


def window_at(y: Floats, start: int, order: int) -> Window:
    """The window that starts at this index, or the last one that fits. `betas` holds every window's."""
    betas = beta_sample(y, order=order)
    start = min(start, betas.size - 1)
    indices = start + np.arange(order + 2)
    x, norm = indices.astype(np.float64), even_norm(order)
    weights = tuple(round(weight) for weight in even_weights(order) * norm)
    polynomial = Polynomial.fit(x, y[indices], order)
    return Window(order, start, x, y[indices], weights, round(norm**2), polynomial, betas)
