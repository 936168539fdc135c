"""Small files and results with known noise."""

from dataclasses import asdict

import numpy as np

import betasigma as bs
from betasigma.options import Options
from betasigma.readers import ReadOptions
from betasigma.results.files import checksum
from betasigma.results.record import Provenance, Result

MARKUP = "<img src=x onerror=alert(1)>"


def write_spectrum(path, *, sigma=2.0, level=100.0, size=2000, seed=0):
    x = 5000 + 0.1 * np.arange(size)
    y = level + np.random.default_rng(seed).normal(0, sigma, size)
    columns = np.column_stack([x, y, np.full(size, sigma)])
    np.savetxt(path, columns, fmt="%.10g", delimiter=",", header="wavelength,flux,flux_err", comments="")
    return path


def write_two_bands(path, size=1000):
    """Band g has a sigma of 1, and band r of 5."""
    random = np.random.default_rng(1)
    lines = [
        f"{59000 + index / 100},{100 + random.normal(0, sigma)},{band}"
        for index in range(size)
        for band, sigma in (("g", 1), ("r", 5))
    ]
    path.write_text("\n".join(["time,flux,band", *lines]) + "\n")
    return path


def result_of(path, *, reading=None, segment=0, cell=None, **options):
    reading = ReadOptions(**reading or {})
    series = bs.read(path, **asdict(reading)).segments[segment]
    analysis = bs.analyze(series, **asdict(Options(**options)))
    provenance = Provenance(name=path.name, sha256=checksum(path), reading=reading, segment=segment)
    return Result(analysis, provenance, cell or analysis.cell)


def result_from_arrays(data, x=None, **options):
    analysis = bs.analyze(data, x, **options)
    return Result(analysis, Provenance(name="Your data", sha256="0" * 64, origin="arrays"), analysis.cell)
