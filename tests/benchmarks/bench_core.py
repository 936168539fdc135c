"""`analyze` with the robust estimator on an 8 x 5 grid, beside PyAstronomy and beside 40 bare medians."""

import time
import tracemalloc
import warnings
from functools import partial
from operator import attrgetter, methodcaller

import numpy as np
from PyAstronomy import pyasl

import betasigma as bs
from betasigma.simulate.simulation import simulated_series

POINTS = 180_000
CELLS = [(order, jump) for order in range(8) for jump in range(1, 6)]
PEER_POINTS = {"even": 6000, "random": 600}
ERRORS = attrgetter("point_errors")
TARGETS = {"even": (1000, 2), "random": (2000, 12)}


def best_time(function, repeats):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def data(size, sampling):
    rng = np.random.default_rng(0)
    x = np.arange(float(size)) if sampling == "even" else np.sort(rng.uniform(0, size, size))
    return x, 1000 + 10 * np.sin(x / 300) + rng.normal(size=size)


def floor(y):
    buffer = np.empty_like(y)
    for _ in CELLS:
        np.copyto(buffer, y)
        buffer.partition(y.size // 2)


def peer_grid(x, y, sampling):
    for order, jump in CELLS:
        if sampling == "even":
            pyasl.BSEqSamp().betaSigma(y, order, jump, returnMAD=True)
        else:
            pyasl.BSArbSamp().betaSigma(x, y, order, jump, returnMAD=True)


def peer_time(sampling):
    size = PEER_POINTS[sampling]
    x, y = data(size, sampling)
    # Its matrices turn singular far from x = 0, which does not change what they cost.
    with warnings.catch_warnings(action="ignore"):
        return best_time(partial(peer_grid, np.arange(size) % 50 + x / size, y, sampling), 2) * POINTS / size


def extra_memory(function, y):
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / y.nbytes


def extras(x, y, quoted):
    """Seconds for `analyze`, and for `point_errors` and one `at_scale` on a fresh result."""
    times = {}
    for kind in ("spectrum", "lightcurve"):
        series = simulated_series(x, y, error=quoted, name="", kind=kind, x_unit="s")
        for _ in range(3):
            start = time.perf_counter()
            analysis = bs.analyze(series)
            times.setdefault("analyze", []).append(time.perf_counter() - start)
            for name, ask in {
                f"at_scale, {kind}": methodcaller("at_scale", 30),
                "point_errors": ERRORS,
            }.items():
                times.setdefault(name, []).append(best_time(partial(ask, analysis), 1))
    return {name: min(each) for name, each in times.items()}


def print_extras(sampling):
    small, large = (extras(*data(size, sampling), np.ones(size)) for size in (POINTS, 10 * POINTS))
    print(f"{sampling} sampling, over the time of analyze (target: at most 1), and for ten times the points:")
    for name in sorted(small.keys() - {"analyze"}):
        shares = " and ".join(f"{times[name] / times['analyze']:.2f} x" for times in (small, large))
        print(f"  {name}: {shares}; it grows {large[name] / small[name]:.1f} x")


def main():
    for sampling, (faster, slower) in TARGETS.items():
        for size in (POINTS, 10 * POINTS):
            x, y = data(size, sampling)
            ours = partial(bs.analyze, y, x, estimator="robust")
            repeats = 9 if size == POINTS else 3
            seconds, floor_seconds = best_time(ours, repeats), best_time(partial(floor, y), repeats)
            default = best_time(partial(bs.analyze, y, x), repeats)
            print(f"{sampling} sampling, {size:,} points: {1000 * seconds:.0f} ms", end="")
            print(f" ({1000 * default:.0f} ms with the default estimator)")
            print(f"  over the floor:  {seconds / floor_seconds:.2f} x (target: at most {slower})")
            print(f"  extra memory:    {extra_memory(ours, y):.1f} x y (target: under 15)")
            if size == POINTS:
                print(f"  faster than PyAstronomy: {peer_time(sampling) / seconds:,.0f} x", end="")
                print(f" (target: at least {faster:,}; timed on {PEER_POINTS[sampling]:,} points and scaled)")
        print_extras(sampling)


if __name__ == "__main__":
    main()
