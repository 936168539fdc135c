"""Beta samples, computed a column of the grid at a time because each order builds on the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from betasigma.arrays import Floats, Indices
from betasigma.layout import Layout
from betasigma.weights import even_norm, even_weights, window_indices, window_starts, window_weights

# Windows handled at once, so that their weights stay in the processor's cache.
_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Windows:
    """Every window of one kind of sample over values in slots. `x` is None for even weights."""

    y: Floats
    x: Floats | None
    sample: str

    @classmethod
    def over(cls, layout: Layout, sample: str) -> "Windows":
        x = None if layout.is_even else layout.spread(layout.points.x)
        return cls(layout.spread(layout.points.y), x, sample)

    def column(self, orders: Sequence[int], jump: int) -> Iterator[tuple[Floats, float]]:
        """For increasing orders, the weighted sums and the norm that divides them into betas.

        A dropped window gives NaN. Each array is valid only until the next is asked for.
        """
        if self.x is None:
            for order, sums in zip(orders, _differences(self.y, orders, jump), strict=True):
                shifted = self.sample == "shifted"
                yield sums if shifted else sums[self.starts(order, jump)], even_norm(order)
        elif self.sample == "shifted":
            yield from ((betas, 1.0) for betas in _uneven_shifted(self.x, self.y, orders, jump))
        else:
            yield from ((self._gathered(order, jump), 1.0) for order in orders)

    def betas(self, order: int, jump: int) -> Floats:
        """One beta for each of `starts`, NaN where the window is dropped."""
        sums, norm = next(self.column([order], jump))
        return sums / norm

    def starts(self, order: int, jump: int) -> Indices:
        return window_starts(self.y.size, order, jump, self.sample)

    def weights(self, indices: Indices) -> Floats:
        """The weights of the windows in the columns of `indices`."""
        if self.x is None:
            return even_weights(len(indices) - 2)[:, None]
        return window_weights(self.x[indices])

    def blocks(self, order: int, jump: int) -> Iterator[Indices]:
        """The indices of all windows, a block at a time."""
        starts = self.starts(order, jump)
        for first in range(0, starts.size, _BLOCK):
            yield window_indices(starts[first : first + _BLOCK], order, jump)

    @cached_property
    def has_holes(self) -> bool:
        return bool(np.isnan(self.y).any())

    def _gathered(self, order: int, jump: int) -> Floats:
        parts = [np.empty(0)]
        for indices in self.blocks(order, jump):
            values = self.y[indices]
            values[1:] -= values[0]
            parts.append(np.einsum("kw,kw->w", self.weights(indices)[1:], values[1:]))
        return np.concatenate(parts)


def _differences(y: Floats, orders: Sequence[int], jump: int) -> Iterator[Floats]:
    buffers = np.empty(y.size), np.empty(y.size)
    for order in range(orders[-1] + 1):
        size = max(y.size - jump, 0)
        y = np.subtract(y[:size], y[jump:], out=buffers[order % 2][:size])
        if order in orders:
            yield y


def _uneven_shifted(x: Floats, y: Floats, orders: Sequence[int], jump: int) -> list[Floats]:
    results = {order: np.empty(max(y.size - jump * (order + 1), 0)) for order in orders}
    reach = jump * (orders[-1] + 1)
    for first in range(0, y.size - jump, _BLOCK):
        block = slice(first, first + _BLOCK + reach)
        for order, (sums, squares) in enumerate(_divided_differences(x[block], y[block], orders[-1], jump)):
            if order in results:
                norms = np.sqrt(squares[:, :_BLOCK].sum(axis=0))
                np.divide(sums[:_BLOCK], norms, out=results[order][first : first + _BLOCK])
    return list(results.values())


def _divided_differences(x: Floats, y: Floats, max_order: int, jump: int) -> Iterator[tuple[Floats, Floats]]:
    """For each order, Newton's divided differences and the squares of the weights that they amount to."""
    # Any common factor cancels; a typical step keeps the products within floating-point range.
    typical = jump * (np.fmax.reduce(x) - np.fmin.reduce(x)) / x.size
    squares = np.ones((max_order + 2, x.size))
    inverse_squares: list[Floats] = []
    for order in range(max_order + 1):
        size = y.size - jump
        if size <= 0:
            return
        inverse = typical / (x[jump * (order + 1) :] - x[:size])
        y = (y[:size] - y[jump:]) * inverse
        inverse_squares.append(np.square(inverse, out=inverse))
        # The new last point inherits the last weight of the next window, which lacks only our first point.
        np.multiply(squares[order, jump : jump + size], inverse, out=squares[order + 1, :size])
        for k in range(order + 1):
            squares[k, :size] *= inverse_squares[order - k][k * jump : k * jump + size]
        yield y, squares[: order + 2, :size]
