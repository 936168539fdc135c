"""A further column in a FITS table, spliced into the bytes of its rows."""

import re

import numpy as np
from numpy.typing import NDArray

from betasigma.copies.additions import DESCRIPTION, Addition
from betasigma.copies.fits_unit import Unit
from betasigma.errors import InputError
from betasigma.readers.sheet import header_text

Bytes = NDArray[np.uint8]

_MOST_COLUMNS = 999
_TEXT_WIDTH = 24
_COLUMN_CARDS = ("TTYPE", "TFORM", "TUNIT", "TDIM", "TNULL", "TSCAL", "TZERO", "TDISP", "TBCOL")


def add_column(unit: Unit, addition: Addition) -> None:
    width, length, extra = (int(unit.text(keyword) or 0) for keyword in ("NAXIS1", "NAXIS2", "PCOUNT"))
    rows = np.frombuffer(unit.data, np.uint8, width * length).reshape(length, width)
    heap = unit.data[rows.size : rows.size + extra]
    gap = int(unit.text("THEAP") or rows.size) - rows.size
    number, start, stop = _slot(unit, addition, width)
    if unit.text(f"TFORM{number}").startswith("1QD"):
        heap = _without_last_arrays(heap, gap, rows[:, start:stop])
    source = header_text(addition.sheet.header, f"TFORM{addition.y.origin + 1}").upper()
    if unit.text("XTENSION") == "TABLE":
        cells, cards = _text_cells(addition, start)
    elif re.match(r"\d*[PQ]", source):
        cells, cards = _descriptors(addition, len(heap) - gap)
        heap += np.concatenate(addition.parts).astype(">f8").tobytes()
    else:
        cells, cards = _fixed_cells(addition, length)
    rows = np.hstack([rows[:, :start], cells, rows[:, stop:]])
    unit.data = rows.tobytes() + heap
    _describe(unit, number, addition, cards)
    unit.set("NAXIS1", rows.shape[1])
    unit.set("PCOUNT", len(heap))
    if unit.text("THEAP"):
        unit.set("THEAP", rows.size + gap)


def _slot(unit: Unit, addition: Addition, width: int) -> tuple[int, int, int]:
    """The column's number, and the bytes of a row that it replaces: its namesake's, or none."""
    columns = addition.sheet.origin.columns
    titles = [(title or "").strip().upper() for title in columns.names]
    if addition.name not in titles:
        number = int(unit.text("TFIELDS")) + 1
        if number > _MOST_COLUMNS:
            raise InputError("The table has all the 999 columns that FITS allows. Remove one first.")
        return number, width, width
    at = titles.index(addition.name)
    if unit.text("XTENSION") != "TABLE":
        sizes = [columns.dtype[place].itemsize for place in range(at + 1)]
        return at + 1, sum(sizes[:-1]), sum(sizes)
    if columns.spans[at] != _TEXT_WIDTH:
        raise InputError(f"The table has a column {addition.name} of another width. Remove it first.")
    return at + 1, columns.starts[at] - 1, columns.starts[at] - 1 + _TEXT_WIDTH


def _without_last_arrays(heap: bytes, gap: int, descriptors: Bytes) -> bytes:
    """An earlier copy's arrays end the heap, unless another program has rearranged it."""
    counts, offsets = np.ascontiguousarray(descriptors).view(">i8").T
    first = gap + int(offsets.min())
    return heap[:first] if first + 8 * int(counts.sum()) == len(heap) else heap


def _text_cells(addition: Addition, start: int) -> tuple[Bytes, dict[str, object]]:
    text = "".join(f"{value:{_TEXT_WIDTH}.15E}" for value in addition.parts[0].tolist())
    # A field of blanks would be zero, so the text of NaN is declared to be the null value.
    text = text.replace("NAN".rjust(_TEXT_WIDTH), "NaN".ljust(_TEXT_WIDTH))
    cells = np.frombuffer(text.encode(), np.uint8).reshape(-1, _TEXT_WIDTH)
    return cells, {"TFORM": f"D{_TEXT_WIDTH}.15", "TBCOL": start + 1, "TNULL": "NaN"}


def _descriptors(addition: Addition, offset: int) -> tuple[Bytes, dict[str, object]]:
    counts = np.array([part.size for part in addition.parts])
    pairs = np.column_stack([counts, offset + 8 * (np.cumsum(counts) - counts)])
    return pairs.astype(">i8").view(np.uint8), {"TFORM": f"1QD({counts.max()})"}


def _fixed_cells(addition: Addition, length: int) -> tuple[Bytes, dict[str, object]]:
    values = np.ascontiguousarray(addition.cells, dtype=">f8").reshape(length, -1)
    shape = header_text(addition.sheet.header, f"TDIM{addition.y.origin + 1}") if addition.y.parts else ""
    return values.view(np.uint8), {"TFORM": f"{values.shape[1]}D" if addition.y.parts else "D", "TDIM": shape}


def _describe(unit: Unit, number: int, addition: Addition, cards: dict[str, object]) -> None:
    place = unit.find(f"TTYPE{number}")
    unit.remove(*(f"{stem}{number}" for stem in _COLUMN_CARDS))
    for stem, value in reversed({"TTYPE": addition.name, **cards, "TUNIT": addition.y.unit}.items()):
        place = len(unit.cards) if place is None else min(place, len(unit.cards))
        if value:
            unit.set(f"{stem}{number}", value, DESCRIPTION * (stem == "TTYPE"), place)
    unit.set("TFIELDS", max(number, int(unit.text("TFIELDS"))))
