"""Estimates of the memory that a visitor's data take, made before that memory is spent."""

import os
from collections.abc import Sequence
from pathlib import Path

from betasigma.errors import InputError
from betasigma.series import Series

PAGE_BYTES = 5_000_000
# An analysis needs at most this many times the size of y; reading a file, this many times its size.
ANALYSIS_FACTOR = 15
READING_FACTOR = 6
GZIP_MAGIC = b"\x1f\x8b"


def of_series(segments: Sequence[Series]) -> int:
    """The arrays of every segment, and room to analyse the largest."""
    arrays = [array for one in segments for array in (one.x, one.y, one.error, one.exclusion)]
    largest = max((one.y.nbytes for one in segments), default=0)
    return sum(array.nbytes for array in arrays if array is not None) + ANALYSIS_FACTOR * largest


def of_reading(path: Path) -> int:
    try:
        return READING_FACTOR * _unpacked_size(path)
    except OSError as error:
        raise InputError(f"The file cannot be opened ({error.strerror}); choose another.") from error


def _unpacked_size(path: Path) -> int:
    with path.open("rb") as file:
        packed = file.read(2) == GZIP_MAGIC
        size = file.seek(0, os.SEEK_END)
        if not packed or size < 18:
            return size
        file.seek(-4, os.SEEK_END)
        return max(size, int.from_bytes(file.read(4), "little"))
