"""The weights of one window, and which windows make up a sample."""

from math import comb, sqrt

import numpy as np

from betasigma.arrays import Floats, Indices


def even_norm(order: int) -> float:
    """The length of the binomial weights."""
    return sqrt(comb(2 * order + 2, order + 1))


def even_weights(order: int) -> Floats:
    """Unit weights that cancel polynomials of this degree on evenly spaced points."""
    return np.array([(-1) ** k * float(comb(order + 1, k)) for k in range(order + 2)]) / even_norm(order)


def window_weights(x: Floats) -> Floats:
    """Unit weights for windows whose increasing positions run along the first axis."""
    scaled = (x - x[0]) * ((len(x) - 1) / (x[-1] - x[0]))
    products = np.ones_like(scaled)
    for lag in range(1, len(x)):
        distance = scaled[lag:] - scaled[:-lag]
        products[lag:] *= distance
        products[:-lag] *= distance
    weights = np.reciprocal(products, out=products)
    weights[1::2] *= -1
    weights /= np.sqrt(np.einsum("k...,k...->...", weights, weights))
    return weights


def window_starts(size: int, order: int, jump: int, sample: str) -> Indices:
    """The first index of each window. Independent windows share no point."""
    end = max(size - jump * (order + 1), 0)
    if sample == "shifted":
        return np.arange(end)
    starts = (np.arange(0, end, jump * (order + 2))[:, None] + np.arange(min(jump, end))).ravel()
    return starts[starts < end]


def window_indices(starts: Indices, order: int, jump: int) -> Indices:
    """The indices of the windows' points, one window in each column."""
    return starts + jump * np.arange(order + 2)[:, None]
