"""Reading the grid a column at a time: where the fall with N ends, and whether two cells differ."""

import math
import sys
import weakref
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from betasigma.method.covariance import Cell
from betasigma.method.grid import Grid

SIGNIFICANCE = 2.5
ORDER_TOLERANCE = 0.01
FEWEST_BETAS = 12


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of one jump up to the order `top`. They are read only when the plateau is asked for."""

    reading: "Reading"
    jump: int
    top: int

    @property
    def order(self) -> int:
        """One step past the start of the plateau, or the top if the column is still falling there."""
        return min(self._start + 1, self.top)

    @property
    def cell(self) -> Cell:
        return self.order, self.jump

    @property
    def settled(self) -> bool:
        return self._start < self.top or self.top == 0

    @cached_property
    def _start(self) -> int:
        return next((order for order in range(self.top) if not self._still_falls(order)), self.top)

    def _still_falls(self, order: int) -> bool:
        later = {order + 1, (order + self.top + 1) // 2, self.top}
        cell = (order, self.jump)
        return any(self.reading.exceeds(cell, (higher, self.jump), ORDER_TOLERANCE) for higher in later)


class Reading:
    """The columns that have enough betas, from j = 1 up. All differences are in ln(sigma)."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        usable = np.cumprod(grid.size >= FEWEST_BETAS, axis=0).sum(axis=0)
        count = int(np.cumprod(usable > 0).sum())
        # A cycle would keep the data alive until the next garbage collection.
        self.columns = [
            Column(weakref.proxy(self), jump, int(usable[jump - 1]) - 1) for jump in range(1, count + 1)
        ]

    def sigma(self, cell: Cell) -> float:
        return self.grid.at(cell).sigma

    def relative_error(self, cell: Cell) -> float:
        return self.grid.at(cell).error / self.sigma(cell)

    def excess(self, a: Cell, b: Cell) -> float:
        return math.log(max(self.sigma(a), sys.float_info.min)) - math.log(
            max(self.sigma(b), sys.float_info.min)
        )

    def exceeds(self, a: Cell, b: Cell, tolerance: float, significance: float = SIGNIFICANCE) -> bool:
        """Whether a is above b by more than chance and the tolerance allow together."""
        excess = self.excess(a, b)
        return excess > tolerance and excess > math.hypot(
            tolerance, significance * self.grid.difference_error(a, b)
        )

    def fall(self, cell: Cell) -> float:
        """How much lower the top of the column is: signal that this cell may still hold."""
        return max(self.excess(cell, (self.columns[cell[1] - 1].top, cell[1])), 0)


def level_cells(a: Column, b: Column) -> tuple[Cell, Cell]:
    """A cell of each column at one order, so that outliers weigh on both alike."""
    order = min(max(a.order, b.order), a.top, b.top)
    return (order, a.jump), (order, b.jump)
