"""FITS images as sheets: rows are segments, unless they hold the wavelength, error and mask."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from betasigma.arrays import Floats
from betasigma.errors import InputError
from betasigma.readers import limits, names, shapes
from betasigma.readers.faults import parsing
from betasigma.readers.fits_axis import dispersion_axis, header_axis
from betasigma.readers.fits_bands import Bands, find_bands
from betasigma.readers.multispec import order_names
from betasigma.readers.sheet import Column, Header, Sheet, distinct_names, header_number, header_text
from betasigma.readers.units import split_unit

# Extracted spectra are at least this many times longer than they are numerous; pictures are not.
_ELONGATION = 20


@dataclass(frozen=True, eq=False)
class Image:
    index: int
    name: str
    header: Header
    shape: tuple[int, ...]
    hdu: Any

    @property
    def squeezed(self) -> tuple[int, ...]:
        return tuple(size for size in self.shape if size != 1) or (1,)

    @cached_property
    def _described(self) -> tuple[str, str]:
        """Some pipelines name an extension in its unit: "Flux Error (10^-17 erg/s/cm^2/Ang)"."""
        unit = header_text(self.header, "BUNIT")
        title, inner = split_unit(unit)
        is_title = inner and title.replace(" ", "").isalpha() and len(title) > 2 and title[0].isupper()
        return (title, inner) if is_title else ("", unit)

    @property
    def title(self) -> str:
        return self.name if self.name.upper() not in ("", "PRIMARY") else self._described[0]

    @property
    def unit(self) -> str:
        return self._described[1]

    @cached_property
    def values(self) -> Floats:
        limits.check(int(np.prod(self.shape)), limits.CELLS, "values")
        with parsing("FITS image"), np.errstate(all="ignore"):
            stored = np.asarray(self.hdu.data).reshape(self.shape)
            values = stored.astype(np.float64)
            blank = header_number(self.header, "BLANK")
            if blank is not None and stored.dtype.kind in "iu":
                values[stored == blank] = np.nan
            scale, zero = header_number(self.header, "BSCALE"), header_number(self.header, "BZERO")
            return values * (scale or 1) + (zero or 0) if scale not in (None, 1) or zero else values


@dataclass(frozen=True, eq=False)
class Group:
    main: Image
    name: str
    tag: str
    companions: list[tuple[str, Image]] = field(default_factory=list)


def image_sheet(group: Group, tables: list[Sheet]) -> Sheet:
    main = group.main
    axis = dispersion_axis(main.header, main.shape)
    length = main.shape[-axis]
    stack = tuple(size for at, size in enumerate(main.shape) if size != 1 and at != len(main.shape) - axis)
    limits.check(length, limits.ROWS, "rows")
    if len(stack) > 2 or _is_celestial(main.header, main.shape):
        raise _refusal(main)

    def stacked(image: Image) -> Floats:
        if image.squeezed != main.squeezed:
            return image.values.reshape(length)
        return np.moveaxis(image.values.reshape(main.shape), -axis, -1).reshape(*stack, length)

    bands = find_bands(main.header, stack, length, lambda: stacked(main))
    if len(stack) == 2 and not bands:
        raise _refusal(main)
    parts = int(np.prod(stack)) // (len(bands.names) if bands else 1)
    limits.check(parts, limits.SEGMENTS, "segments")
    parts = 0 if parts == 1 else parts

    def column(name: str, image: Image) -> Column:
        own_parts = parts if image.squeezed == main.squeezed else 0
        return Column(name, lambda: stacked(image), length, own_parts, image.unit)

    if bands:
        columns = _band_columns(bands, main, lambda: stacked(main), length, parts)
        companions = [pair for pair in group.companions if pair[1].squeezed == (length,)]
    else:
        columns, companions = [column(group.name, main)], group.companions
        companions = [pair for pair in companions if pair[1].squeezed in (main.squeezed, (length,))]
    columns += [column(name, image) for name, image in companions]
    titles = distinct_names([column.name for column in columns])
    columns = [replace(column, name=title) for column, title in zip(columns, titles, strict=True)]
    roles = dict(bands.roles) if bands else {"y": columns[0].name}
    _add_axis(columns, roles, header_axis(main.header, axis, length, parts, tables), tables)
    if "x" not in roles and parts and length < _ELONGATION * parts:
        raise _refusal(main)
    members = [
        (main, roles["y"]),
        *zip((i for _, i in companions), titles[len(titles) - len(companions) :], strict=True),
    ]
    return Sheet(
        columns=tuple(columns),
        index=main.index,
        name=main.name,
        segment_name=group.tag.upper(),
        header=main.header,
        roles=roles,
        members={
            key: name for image, name in members for key in (str(image.index), image.name.lower()) if key
        },
        part_names=order_names(main.header, parts) or _numbered(main.header, parts),
        is_image=True,
    )


def _band_columns(bands: Bands, main: Image, load: Any, length: int, parts: int) -> list[Column]:
    def column(band: int, name: str) -> Column:
        unit = "" if name == bands.roles.get("x") else main.unit
        return Column(
            name, lambda: np.take(load(), band, bands.axis), length, parts, unit, guessed=bands.guessed
        )

    return [column(band, name) for band, name in enumerate(bands.names)]


def _add_axis(
    columns: list[Column], roles: dict[str, str], from_header: Column | None, tables: list[Sheet]
) -> None:
    """An array of wavelengths comes before the header's axis, which is often a dummy beside it."""
    length = columns[0].length
    others = [column for column in columns if column.name != roles["y"]]
    named = [column for column in others if names.axis_rank(column.key) is not None]
    if not named and "x" not in roles and not from_header:
        listed = (c for table in tables for c in table.numeric if c.length == length and c.parts < 2)
        named = [column for column in listed if names.rank(column.key, names.SPECTRAL[:2]) is not None][:1]
        columns += named
    if not named and "x" not in roles and not from_header:
        unnamed = (column for column in others if column.name.startswith("HDU "))
        for column in [column for column in unnamed if shapes.is_monotonic(column.numbers().values)][:1]:
            named = [replace(column, guessed=True)]
            columns[columns.index(column)] = named[0]
    if named:
        roles.setdefault("x", min(named, key=lambda column: names.axis_rank(column.key) or 0).name)
    if from_header:
        columns.append(from_header)
        roles.setdefault("x", from_header.name)


def _numbered(header: Header, parts: int) -> tuple[str, ...]:
    word = header_text(header, "CTYPE2").lower()
    return tuple(f"{word} {n + 1}" for n in range(parts)) if word in ("chip", "order", "fiber") else ()


def _is_celestial(header: Header, shape: tuple[int, ...]) -> bool:
    types = [
        header_text(header, f"CTYPE{axis}").upper() for axis, size in enumerate(shape[::-1], 1) if size > 1
    ]
    return sum(kind.startswith(("RA--", "DEC-", "GLON", "GLAT", "ELON", "ELAT", "HPL")) for kind in types) > 1


def _refusal(image: Image) -> InputError:
    size = " x ".join(str(size) for size in image.squeezed[::-1])
    what = "a 2-D image" if len(image.squeezed) == 2 else "a data cube"
    return InputError(
        f"The file holds {what} ({size}), not a spectrum or a light curve. Extract one from it first."
    )
