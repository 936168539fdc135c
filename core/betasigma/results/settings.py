"""Every choice that leads from a file to its numbers, as stored in results and survey tables."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Self

from betasigma.data.dataset import Dataset
from betasigma.errors import InputError
from betasigma.options import Options
from betasigma.readers import ReadOptions
from betasigma.scales.widths import parse_width


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`segment` is an index or a name. None means every segment in a survey, and else the default one.

    `scales` are widths for `at_scale`, as they were typed.
    """

    options: Options = field(default_factory=Options)
    reading: ReadOptions = field(default_factory=ReadOptions)
    segment: int | str | None = None
    scales: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for scale in self.scales:
            parse_width(scale)

    @property
    def read_keywords(self) -> dict[str, Any]:
        """The keywords of `read` that were set."""
        defaults = asdict(ReadOptions())
        return {name: value for name, value in asdict(self.reading).items() if value != defaults[name]}

    def to_dict(self) -> dict[str, Any]:
        options = asdict(self.options)
        if self.options.x_range is not None:
            options["x_range"] = [end if math.isfinite(end) else None for end in self.options.x_range]
        scales = {"scales": list(self.scales)} if self.scales else {}
        return {"options": options, "reading": self.read_keywords, "segment": self.segment, **scales}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """Stored values may have been edited by hand, so each is checked."""
        options = _keywords(stored.get("options"), Options)
        reading = _keywords(stored.get("reading"), ReadOptions)
        x_range = _range(options.pop("x_range", None))
        for name, value in {**options, **reading, "segment": stored.get("segment")}.items():
            if isinstance(value, bool) or not isinstance(value, str | int | None):
                raise InputError(
                    f"The saved {name} is {value!r:.40}, which is not valid. Save the result again."
                )
        return cls(
            options=Options(x_range=x_range, **options),
            reading=ReadOptions(**reading),
            segment=stored.get("segment"),
            scales=_scales(stored.get("scales", [])),
        )


def find_segment(dataset: Dataset, wanted: int | str | None) -> int:
    names = [series.name for series in dataset.segments]
    if wanted is None:
        return dataset.default_segment
    if isinstance(wanted, int) and 0 <= wanted < len(names):
        return wanted
    if wanted in names:
        return names.index(str(wanted))
    if len(names) == 1:
        raise InputError(f"There is no segment {wanted!r}: the file has only one. Use 0, or leave it out.")
    listed = ", ".join(repr(name) for name in names[:5]) + (", ..." if len(names) > 5 else "")
    raise InputError(
        f"There is no segment {wanted!r}. Use an index from 0 to {len(names) - 1}, or one of {listed}."
    )


def _keywords(stored: object, holder: type) -> dict[str, Any]:
    if not isinstance(stored, Mapping):
        raise InputError("The saved options are missing or damaged. Save the result again.")
    unknown = set(stored) - {each.name for each in fields(holder)}
    if unknown:
        raise InputError(f"The saved option {min(unknown)!r:.40} is not known here. Upgrade betasigma.")
    return dict(stored)


def _scales(stored: object) -> tuple[str, ...]:
    if isinstance(stored, list) and all(isinstance(each, str) for each in stored):
        return tuple(stored)
    raise InputError(f"The saved scales are {stored!r:.40}, and not a list of widths. Save the result again.")


def _range(stored: object) -> tuple[float, float] | None:
    """JSON has no infinity, so an open end is null."""
    match stored:
        case None:
            return None
        case [int() | float() | None as low, int() | float() | None as high]:
            with suppress(OverflowError):
                return -math.inf if low is None else float(low), math.inf if high is None else float(high)
    raise InputError(f"The saved range is {stored!r:.40}, and not two numbers. Save the result again.")
