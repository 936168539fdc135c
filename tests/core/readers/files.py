"""Small files with known contents."""

import numpy as np
from astropy.io import fits

from betasigma.data.series import Exclusion


def base(size=2000, sigma=1.0, seed=0):
    """A flat spectrum of level 100 with white noise."""
    return 5000 + 0.1 * np.arange(size), 100 + sigma * np.random.default_rng(seed).standard_normal(size)


def image(data, name=None, **keywords):
    hdu = fits.ImageHDU(data, name=name)
    hdu.header.update({key.replace("__", "-"): value for key, value in keywords.items()})
    return hdu


def primary(data=None, **keywords):
    hdu = fits.PrimaryHDU(data)
    hdu.header.update({key.replace("__", "-"): value for key, value in keywords.items()})
    return hdu


def table(columns, name=None, units=None, **keywords):
    from astropy.table import Table

    hdu = fits.table_to_hdu(Table(columns))
    for at, column in enumerate(columns):
        if column in (units or {}):
            hdu.columns[at].unit = units[column]
    hdu.name = name or ""
    hdu.header.update(keywords)
    return hdu


def write_fits(path, *hdus):
    leading = [] if isinstance(hdus[0], fits.PrimaryHDU) else [fits.PrimaryHDU()]
    fits.HDUList([*leading, *hdus]).writeto(path, overwrite=True)
    return path


def write_text(path, header, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    path.write_text("\n".join([header, *rows] if header else rows) + "\n")
    return path


def excluded(series):
    counts = np.bincount(series.exclusion)
    return {Exclusion(code).label: int(count) for code, count in enumerate(counts) if code and count}


def chosen(dataset, *keywords):
    return tuple(dataset.choices[keyword].value for keyword in keywords)


def multispec_cards(*specs):
    text = "wtype=multispec " + " ".join(f'spec{n} = "{spec}"' for n, spec in enumerate(specs, 1))
    cards = {f"WAT2_{at // 68 + 1:03d}": text[at : at + 68] for at in range(0, len(text), 68)}
    units = "wtype=multispec label=Wavelength units=angstroms"
    return {"CTYPE1": "MULTISPE", "WAT0_001": "system=multispec", "WAT1_001": units, **cards}
