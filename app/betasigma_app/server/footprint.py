"""Estimates of the memory that a visitor's data take, made before that memory is spent."""

from collections.abc import Sequence
from pathlib import Path

from betasigma.data.series import Series
from betasigma.readers.source import unpacked_size

PAGE_BYTES = 5_000_000
# An analysis needs at most this many times the size of y; reading a file, this many times its size.
ANALYSIS_FACTOR = 15
READING_FACTOR = 6


def of_series(segments: Sequence[Series]) -> int:
    """The arrays of every segment, and room to analyse the largest."""
    arrays = [array for one in segments for array in (one.x, one.y, one.error, one.exclusion)]
    largest = max((one.y.nbytes for one in segments), default=0)
    return sum(array.nbytes for array in arrays if array is not None) + ANALYSIS_FACTOR * largest


def of_reading(path: Path) -> int:
    return READING_FACTOR * unpacked_size(path)
