"""Open astronomers' files as they are.

A format's reader reduces a file to sheets of named columns (`sheet`); `assemble` then makes the same choices
for every format. A new format is one module that returns `Contents`, and one test in `formats`.
"""

import os
from dataclasses import replace

from betasigma.data.dataset import Dataset
from betasigma.readers.options import ReadOptions
from betasigma.readers.source import open_source, unpacked_size

__all__ = ["ReadOptions", "read", "unpacked_size"]


def read(
    path: str | os.PathLike[str],
    *,
    hdu: int | str | None = None,
    x: int | str | None = None,
    y: int | str | None = None,
    error: int | str | None = None,
    error_type: str | None = None,
    quality: int | str | None = None,
    quality_policy: int | str | None = None,
    segment_by: int | str | None = None,
    x_unit: str | None = None,
    y_unit: str | None = None,
    kind: str | None = None,
) -> Dataset:
    """Read a spectrum or light curve, telling the format from the content.

    Each keyword overrides one choice; `Dataset.choices` lists what was chosen and what else could be.
    Columns go by name, or by number counting from 1, and "none" turns off `error`, `quality` or `segment_by`.
    A file that cannot be used raises `InputError`.
    """
    from betasigma.readers.assemble import assemble
    from betasigma.readers.formats import open_contents

    options = ReadOptions(
        hdu=hdu,
        x=x,
        y=y,
        error=error,
        error_type=error_type,
        quality=quality,
        quality_policy=quality_policy,
        segment_by=segment_by,
        x_unit=x_unit,
        y_unit=y_unit,
        kind=kind,
    )
    with open_source(path) as (file, gzipped), open_contents(file) as contents:
        dataset = assemble(contents, options)
    return replace(dataset, format=f"{dataset.format}, gzipped") if gzipped else dataset
