"""Hand a file back as it came, with our error for each point added as BETASIGMA_ERR.

The readers say where each segment came from (`additions`), and one module for each format edits the original.
"""

import gzip
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from betasigma.arrays import Floats
from betasigma.readers.options import ReadOptions
from betasigma.readers.source import open_source

__all__ = ["write_copy"]


def write_copy(stream: BinaryIO, path: Path, reading: ReadOptions, errors: Sequence[Floats | None]) -> None:
    """Write the file at `path` with `errors`: one array, or None, for each segment that `reading` gives.

    A copy that cannot be made raises `InputError`, before anything is written.
    """
    from betasigma.copies.formats import copy_of

    with open_source(path) as (file, gzipped):
        pieces = copy_of(file, reading, errors)
    if gzipped:
        # Without a name or a time, the same input always gives the same bytes.
        with gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=stream, mtime=0) as packed:
            packed.writelines(pieces)
    else:
        stream.writelines(pieces)
