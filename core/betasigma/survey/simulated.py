"""A survey like the paper's: light curves at a 32 s cadence, with photon noise and gaps.

Each curve depends only on the seed and its index, so a survey of any size can be made in pieces.
"""

import numpy as np

from betasigma.arrays import Floats
from betasigma.data.series import Series
from betasigma.simulate import Simulation

CADENCE = 32 / 86400
START = 3925.0
# In the paper, 1499 of 1640 stars needed no order above zero.
PULSATING_SHARE = 0.09
NOISY_SHARE = 0.06
POINTS_PER_ORBIT = 193
READ_NOISE = 60.0


def simulated_curve(index: int, *, size: int = 4000, seed: int = 0) -> Simulation:
    random = np.random.default_rng([seed, index])
    time = _times(size)
    flux = 10 ** random.uniform(4.5, 7)
    sigma = float(np.hypot(np.sqrt(flux), READ_NOISE))
    if random.random() < NOISY_SHARE:
        sigma *= random.uniform(2, 7)
    signal = flux * (1 + _sine(random, time, amplitude=random.uniform(0, 0.01), period=random.uniform(1, 20)))
    if random.random() < PULSATING_SHARE:
        amplitude = min(sigma * 10 ** random.uniform(1, 2.3), 0.3 * flux)
        signal += _sine(random, time, amplitude=amplitude, period=CADENCE * 10 ** random.uniform(1, 2))
    series = Series(
        x=time,
        y=signal + sigma * random.standard_normal(size),
        error=np.full(size, np.hypot(np.sqrt(flux), READ_NOISE)),
        exclusion=np.zeros(size, np.uint8),
        kind="lightcurve",
        x_label="Time",
        y_label="Flux",
        x_unit="d",
        y_unit="e-",
    )
    return Simulation(series=series, signal=signal, local_sigma=np.full(size, sigma))


def curve_name(index: int) -> str:
    return f"simulated-star-{index:04d}"


def _times(size: int) -> Floats:
    """Barycentric times of a satellite that loses a tenth of each orbit to radiation."""
    kept = POINTS_PER_ORBIT - POINTS_PER_ORBIT // 10
    orbit, place = np.divmod(np.arange(size), kept)
    elapsed = (orbit * POINTS_PER_ORBIT + place) * CADENCE
    return np.asarray(START + elapsed + 0.005 * np.sin(2 * np.pi * elapsed / 365.25))


def _sine(random: np.random.Generator, time: Floats, *, amplitude: float, period: float) -> Floats:
    return np.asarray(amplitude * np.sin(2 * np.pi * ((time - START) / period + random.random())))
