"""Small files with known noise, for the tests of the page."""

import numpy as np
from astropy.io import fits
from astropy.table import Table


def spectrum(sigma=1.0, size=2000, seed=0):
    x = 5000 + 0.1 * np.arange(size)
    return x, 100 + np.random.default_rng(seed).normal(0, sigma, size)


def write_spectrum(path, sigma=1.0, seed=0):
    """With a second column, `sky`, of three times the noise."""
    x, flux = spectrum(sigma, seed=seed)
    Table({"wavelength": x, "flux": flux, "sky": spectrum(3 * sigma, seed=seed + 1)[1]}).write(path)
    return path


def write_bands(path):
    """Bands g, r and i in one table, with sigma 1, 2 and 3."""
    bands = np.tile(["g", "r", "i"], 600)
    flux = 100 + np.random.default_rng(0).normal(size=bands.size) * np.tile([1, 2, 3], 600)
    Table({"time": 0.01 * np.arange(bands.size), "flux": flux, "band": bands}).write(path)
    return path


def write_flagged_curve(path):
    """A TESS-like curve with a time offset, errors half the true noise of 2, and 100 rows flagged."""
    x, flux = spectrum(2.0)
    quality = np.where(np.arange(x.size) % 20 == 0, 32, 0)
    columns = [
        fits.Column("TIME", "D", "BJD - 2457000, days", array=x - 3000),
        fits.Column("PDCSAP_FLUX", "D", "e-/s", array=flux),
        fits.Column("PDCSAP_FLUX_ERR", "D", "e-/s", array=np.ones(x.size)),
        fits.Column("QUALITY", "J", array=quality),
    ]
    header = fits.Header({"TELESCOP": "TESS", "BJDREFI": 2457000, "BJDREFF": 0.0, "TIMEUNIT": "d"})
    fits.BinTableHDU.from_columns(columns, header, name="LIGHTCURVE").writeto(path)
    return path
