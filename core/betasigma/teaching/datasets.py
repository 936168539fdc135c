"""Small series, each made to show one thing. Unless it says otherwise, the true noise is 1."""

import numpy as np

from betasigma.arrays import Floats, Indices
from betasigma.simulate import Simulation, signals
from betasigma.simulate.simulation import simulated_series

SPIKE_HEIGHT = 20.0
_SEED = 0


def slow_sine(amplitude: float) -> Simulation:
    rng, x = _start(2000)
    return _observed(
        "Slow sine", x, signals.sine(x, rng, period=500, height=amplitude), rng.normal(size=x.size)
    )


def emission_line() -> Simulation:
    """So few points that each can be seen."""
    rng, x = _start(32)
    return _observed("Emission line", x, 30 * np.exp(-(((x - 16) / 4) ** 2) / 2), rng.normal(size=x.size))


def sampled_sine(period: float, sigma: float) -> Simulation:
    """A unit sine with `period` points per period."""
    rng, x = _start(1000)
    return _observed("Sine", x, np.sin(2 * np.pi * x / period), rng.normal(size=x.size), sigma)


def smoothed_noise(width: int, period: float) -> Simulation:
    """Noise after a running mean over `width` points, so that points `width` apart share nothing."""
    rng, x = _start(10_000)
    signal = signals.sine(x, rng, period=period, height=30)
    noise = np.convolve(rng.normal(size=x.size + width - 1), np.full(width, width**-0.5), mode="valid")
    return _observed("Smoothed noise", x, signal, noise)


def spiky(share: float) -> Simulation:
    """Exactly this share of the points are spikes. A larger share adds to the same ones."""
    rng, x = _start(10_000)
    noise = rng.normal(size=x.size)
    noise[rng.permutation(x.size)[: round(share * x.size)]] += SPIKE_HEIGHT
    return _observed("Spikes", x, np.zeros(x.size), noise)


def steep_sine(x: Floats | Indices) -> Floats:
    return 100 * np.sin(2 * np.pi * x / 60)


def stray_times(reach: float) -> Simulation:
    """The `steep_sine`, at times that miss their even places by up to `reach` steps."""
    rng, places = _start(6000)
    x = places + reach * rng.uniform(-1, 1, places.size)
    return _observed("Uneven times", x, steep_sine(x), rng.normal(size=x.size))


def alternating() -> Simulation:
    """Free of noise."""
    _, x = _start(2000)
    return _observed("Alternating", x, (-1.0) ** x, np.zeros(x.size), sigma=0.0)


def undersampled() -> Simulation:
    rng, x = _start(2000)
    signal = signals.lines(x, rng, fwhm=1.5, spacing=5, height=30)
    return _observed("Undersampled lines", x, signal, rng.normal(size=x.size))


def red_noise() -> Simulation:
    """A random walk beneath the white noise."""
    rng, x = _start(2000)
    return _observed("Red noise", x, np.cumsum(rng.normal(0, 2, x.size)), rng.normal(size=x.size))


def hidden_signal() -> Simulation:
    """Oscillations at every frequency up to the sampling's limit, with three times the noise's variance."""
    rng, x = _start(2000)
    frequencies = (np.arange(500) + 0.5) / 1000
    height = np.sqrt(2 * 3 / frequencies.size)
    signal = np.sum([signals.sine(x, rng, period=1 / each, height=height) for each in frequencies], axis=0)
    return _observed("Hidden signal", x, signal, rng.normal(size=x.size))


def _start(size: int) -> tuple[np.random.Generator, Floats]:
    return np.random.default_rng(_SEED), np.arange(size, dtype=np.float64)


def _observed(name: str, x: Floats, signal: Floats, noise: Floats, sigma: float = 1.0) -> Simulation:
    series = simulated_series(x, signal + sigma * noise, name=name, kind="lightcurve")
    return Simulation(series, signal, np.full(x.size, sigma))
