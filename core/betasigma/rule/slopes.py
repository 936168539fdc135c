"""The last steps of the first two columns, which tell correlated noise from signal.

With a correlation rho between neighbours, the variance at j = 1 is sigma^2 (1 - 2 rho (N+1)/(N+2)): it
keeps falling slowly, and its slope says how far below sigma^2 it lies. Signal dies away much faster.
"""

import math
from dataclasses import dataclass

from betasigma.betas import Windows
from betasigma.grid import Grid, compute_grid
from betasigma.options import Options
from betasigma.rule.columns import Reading

# The share of resolved signal that survives one more order, in variance.
_SIGNAL_SURVIVAL = 0.6
_ORDER = 7


@dataclass(frozen=True)
class Slopes:
    """A deficit is sigma^2 over the variance at the top of the column j = 1, minus one.

    `deficit` takes the whole last step for correlation. `possible_deficit` leaves out what dies away as
    fast as signal, and adds what chance could hide. The steps are those of j = 1 and j = 2, in ln(sigma).
    """

    deficit: float
    deficit_error: float
    possible_deficit: float
    first_step: float
    second_step: float
    top_sigma: float

    def extrapolated(self, deficit: float) -> float:
        return self.top_sigma * math.sqrt(1 + max(deficit, 0))

    def explains(self, sigma: float, share: float, slack: float = 0) -> bool:
        """Whether the slope, `slack` errors steeper, accounts for this share of the rise to sigma."""
        return self.deficit + slack * self.deficit_error >= share * ((sigma / self.top_sigma) ** 2 - 1)


def measure_slopes(grid: Grid, windows: Windows, options: Options) -> Slopes | None:
    """From shifted biweight estimates, whatever the grid holds: only those are smooth enough in N."""
    if (options.estimator, options.sample) != ("biweight", "shifted") or options.max_order < _ORDER:
        smooth = Options(estimator="biweight", max_order=max(options.max_order, _ORDER), max_jump=2)
        grid = compute_grid(Windows(windows.y, windows.x, "shifted"), smooth)
    reading = Reading(grid)
    if len(reading.columns) < 2 or reading.columns[0].top < 2 or reading.columns[1].top < 1:
        return None
    top, second_top = reading.columns[0].top, reading.columns[1].top
    last, before = (math.expm1(2 * reading.excess((top - back, 1), (top, 1))) for back in (1, 2))
    lever = (top + 1) ** 2
    slow = (last - _SIGNAL_SURVIVAL * (before - last)) / (1 - _SIGNAL_SURVIVAL * min((top + 2) / top, 1.4))
    error = lever * 2 * grid.difference_error((top - 1, 1), (top, 1))
    slow_deficit = lever * min(last, slow)
    return Slopes(
        deficit=lever * last,
        deficit_error=error,
        # Resampling leaves even steps, so uneven data are presumed uncorrelated until shown otherwise.
        possible_deficit=max(slow_deficit, 0) + 0.7 * error
        if windows.x is None
        else slow_deficit - 3 * error,
        first_step=reading.excess((top - 1, 1), (top, 1)),
        second_step=reading.excess((second_top - 1, 2), (second_top, 2)),
        top_sigma=reading.sigma((top, 1)),
    )
