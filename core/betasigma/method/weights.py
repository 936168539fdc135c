"""The weights of one window, and which windows make up a sample."""

from math import comb, sqrt

import numpy as np

from betasigma.arrays import Floats, Indices


def even_norm(order: int) -> float:
    """The length of the binomial weights."""
    return sqrt(comb(2 * order + 2, order + 1))


def even_weights(order: int) -> Floats:
    """Unit weights that cancel polynomials of this degree on evenly spaced points."""
    return np.array([(-1) ** k * comb(order + 1, k) / even_norm(order) for k in range(order + 2)])


def window_weights(x: Floats) -> Floats:
    """Unit weights for windows whose increasing positions run along the first axis."""
    x = np.asarray(x, dtype=np.float64)
    weights = divided_difference_weights((x - x[0]) * ((len(x) - 1) / (x[-1] - x[0])))
    weights /= lengths(weights)
    return weights


def divided_difference_weights(x: Floats) -> Floats:
    """a_k = 1 / prod(x_k - x_l) over the other points l, signed so that a_0 > 0."""
    products, distance = np.empty_like(x), x[1:] - x[:-1]
    products[0], products[-1] = distance[0], distance[-1]
    np.multiply(distance[1:], distance[:-1], out=products[1:-1])
    for lag in range(2, len(x)):
        distance = np.subtract(x[lag:], x[:-lag], out=distance[1:])
        products[lag:] *= distance
        products[:-lag] *= distance
    signs = ((-1.0) ** np.arange(len(x))).reshape(-1, *[1] * (x.ndim - 1))
    np.divide(signs, products, out=products)
    return products


def lengths(weights: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("k...,k...->...", weights, weights)))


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
