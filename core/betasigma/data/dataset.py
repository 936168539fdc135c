"""What a file holds, and how it was read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from betasigma.data.series import Series


@dataclass(frozen=True)
class Choice:
    """One decision of the reader. The value and each alternative can be passed back to `read`."""

    value: str
    alternatives: tuple[str, ...] = ()
    guessed: bool = False
    detail: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """The segments of one file, in file order. `choices` is keyed by the keywords of `read`."""

    segments: tuple[Series, ...]
    format: str
    choices: Mapping[str, Choice] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def default_segment(self) -> int:
        """The index of the first segment with usable data."""
        return next((index for index, series in enumerate(self.segments) if series.good.any()), 0)
