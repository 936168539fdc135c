"""Open astronomers' files as they are."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from betasigma.adapters import as_series
from betasigma.dataset import Choice, Dataset
from betasigma.errors import InputError
from betasigma.readers.options import ReadOptions

__all__ = ["ReadOptions", "read"]


def read(path: str | os.PathLike[str], **keywords: Any) -> Dataset:
    """Read a FITS or text table."""
    from astropy.table import Table

    options = ReadOptions(**keywords)
    try:
        with Path(path).open("rb") as file:
            is_fits = file.read(6) == b"SIMPLE"
        table = Table.read(path, format="fits" if is_fits else "ascii")
        names = tuple(table.colnames)
        x, y = options.x or names[0], options.y or ("PDCSAP_FLUX" if "PDCSAP_FLUX" in names else names[1])
        series = as_series(np.ma.filled(table[y], np.nan), np.ma.filled(table[x], np.nan))
    except (OSError, ValueError, KeyError, IndexError) as fault:
        raise InputError("The file is not a FITS or text table. Choose another.") from fault
    choices = {"x": Choice(str(x), names, True), "y": Choice(str(y), names, True)}
    return Dataset(segments=(series,), format="FITS" if is_fits else "text", choices=choices)
