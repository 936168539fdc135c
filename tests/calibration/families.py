"""The families of simulated data that the verdict is calibrated on. Each trial draws its own parameters."""

from dataclasses import dataclass

import numpy as np

from betasigma.simulate import Simulation, noises, signals, times
from betasigma.simulate.simulation import simulated_series


@dataclass(frozen=True)
class Family:
    """`checkable`: the signal leaves j = 2 usable. A held-out family played no part in the tuning."""

    draw: object
    checkable: bool = True
    held_out: bool = False

    def simulate(self, size, seed):
        x, signal, noise, *sigma = self.draw(size, np.random.default_rng(seed))
        series = simulated_series(x, signal + noise, name="", kind="spectrum")
        return Simulation(series, signal, np.broadcast_to(sigma[0] if sigma else 1.0, size))


def between(rng, low, high):
    return low * (high / low) ** rng.random()


def over(signal, noise=None, sampling=times.even):
    def draw(size, rng):
        t = sampling(size, rng)
        return t, signal(t, rng), (noise or white)(size, rng)

    return draw


def white(size, rng):
    return rng.normal(size=size)


def linear(size, rng):
    return noises.linearly_resampled(size, rng, shift=rng.uniform(0.05, 0.5))


def spline(size, rng):
    return noises.spline_resampled(size, rng, shift=rng.uniform(0.1, 0.5))


def resampled(size, rng):
    return (linear if rng.random() < 0.5 else spline)(size, rng)


def regridded(size, rng):
    return noises.regridded(size, rng, step=rng.uniform(0.7, 0.97))


def autoregressive(size, rng):
    taps = rng.uniform(0.1, 0.6) ** np.arange(40)
    return np.convolve(white(size + 39, rng), taps / np.linalg.norm(taps), mode="valid")


def spiky(size, rng):
    signs = rng.choice([-1, 1], size) if rng.random() < 0.5 else 1
    return white(size, rng) + signs * noises.spikes(size, rng, share=0.01, height=between(rng, 5, 50))


def flat(t, rng):
    return np.zeros(t.size)


def sines(shortest, longest=300, highest=100):
    return lambda t, rng: signals.sine(
        t, rng, period=between(rng, shortest, longest), height=between(rng, 3, highest)
    )


def line_rich(t, rng):
    fwhm = between(rng, 4, 12)
    return signals.lines(t, rng, fwhm=fwhm, spacing=fwhm * between(rng, 3, 12), height=between(rng, 20, 200))


def blended(t, rng):
    return signals.lines(
        t, rng, fwhm=rng.uniform(3.3, 4.5), spacing=rng.uniform(3, 8), height=between(rng, 30, 150)
    )


def transits_and_flares(t, rng):
    duration, decay = between(rng, 10, 100), between(rng, 3, 30)
    dips = signals.transits(
        t, rng, duration=duration, period=duration * rng.uniform(5, 20), height=between(rng, 3, 50)
    )
    return dips + signals.flares(
        t, rng, decay=decay, spacing=between(rng, 200, 1000), height=between(rng, 10, 100)
    )


def poisson(size, rng):
    t = times.even(size, rng)
    mean = between(rng, 5, 100) * (
        1 + signals.sine(t, rng, period=between(rng, 50, 300), height=rng.uniform(0, 0.2))
    )
    return t, mean, rng.poisson(mean) - mean, np.sqrt(mean)


def gaps(size, rng):
    return times.gapped(size, rng, gaps=rng.integers(1, 8), missing=between(rng, 0.002, 0.2))


def nights(size, rng):
    return times.nightly(size, rng, per_night=rng.integers(20, 100), day=400)


def fast_oscillation(t, rng):
    return signals.sine(t, rng, period=rng.uniform(2, 3), height=between(rng, 3, 100))


def alternating(t, rng):
    return between(rng, 2, 100) * (-1.0) ** t


def random_walk(size, rng):
    return np.cumsum(white(size, rng))


FAMILIES = {
    "White noise": Family(over(flat)),
    "Sines, 16-300 points a period": Family(over(sines(16))),
    "Sines, 8-16 points a period": Family(over(sines(8, 16)), checkable=False),
    "Line-rich, FWHM 4-12": Family(over(line_rich)),
    "Blended sharp lines": Family(over(blended), checkable=False),
    "Linear resampling": Family(over(sines(50), linear)),
    "Spline resampling": Family(over(sines(50), spline)),
    "Lines and correlation": Family(over(line_rich, resampled)),
    "1% spikes": Family(over(sines(50), spiky)),
    "Random times": Family(over(sines(20), sampling=times.random)),
    "Transits and flares": Family(over(transits_and_flares), held_out=True),
    "Poisson counts, mean 5-100": Family(poisson, held_out=True),
    "Gaps": Family(over(sines(20), sampling=gaps), held_out=True),
    "Regridded to a finer step": Family(over(sines(50), regridded)),
    "Ground-based nights": Family(over(sines(20), sampling=nights), held_out=True),
}
# Correlation with a long tail is beyond the rule's design. It is measured to show the limit, with no target.
BEYOND_DESIGN = {"AR(1), 0.1-0.6": Family(over(sines(100), autoregressive))}
HOPELESS = {
    "Oscillation, 2-3 points a period": Family(over(fast_oscillation)),
    "Alternating series": Family(over(alternating)),
    "Random walk": Family(over(flat, random_walk)),
}
EVERY_FAMILY = FAMILIES | BEYOND_DESIGN | HOPELESS
