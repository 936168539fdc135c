"""The method written as slowly and plainly as possible, in exact arithmetic where it matters."""

import math
from fractions import Fraction

import numpy as np


def subsets(size, order, jump, sample):
    windows = [range(start, start + jump * (order + 2), jump) for start in range(size - jump * (order + 1))]
    if sample == "shifted":
        return windows
    chosen, taken = [], set()
    for window in windows:
        if taken.isdisjoint(window):
            chosen.append(window)
            taken.update(window)
    return chosen


def beta(x, y):
    x = [Fraction(value) for value in x]
    weights = [1 / math.prod(other - here for other in x if other != here) for here in x]
    total = sum(weight * Fraction(value) for weight, value in zip(weights, y, strict=True))
    return math.copysign(math.sqrt(total**2 / sum(weight**2 for weight in weights)), total)


def betas(x, y, order, jump, sample="shifted"):
    windows = (list(window) for window in subsets(len(y), order, jump, sample))
    return np.array([beta(x[window], y[window]) for window in windows if not np.isnan(y[window]).any()])
