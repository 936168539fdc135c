"""Write a survey as CSV, ECSV or FITS, row by row, so that memory does not grow with its length."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, fields
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits
from astropy.table import Column, Table

from betasigma.results.cells import spell_signs, to_fits_cell, to_text_cell
from betasigma.results.metadata import add_fits_cards, ecsv_meta, ecsv_unit, fits_unit
from betasigma.results.record import software_version
from betasigma.results.settings import Settings
from betasigma.survey.row import FAILED, Row

FORMATS = ("csv", "ecsv", "fits")
CONTENT = "betasigma survey"
SCHEMA = 1
COLUMNS = {column.name: column.metadata for column in fields(Row)}
FITS_BLOCK = 2880
FITS_NULL = -1


@dataclass(frozen=True)
class _Layout:
    """What a header must know before the first row: the unit that a column shares, and its widest text."""

    units: dict[str, str]
    widths: dict[str, int]
    length: int

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "_Layout":
        seen: dict[str, set[str]] = {"x_unit": set(), "y_unit": set(), "": set()}
        widths = {name: 1 for name, about in COLUMNS.items() if about["kind"] is str}
        length = 0
        for row in rows:
            length += 1
            widths = {name: max(width, len(_fits_text(row, name))) for name, width in widths.items()}
            if row.status != FAILED:
                seen["x_unit"].add(row.x_unit)
                seen["y_unit"].add(row.y_unit)
        shared = {source: found.pop() if len(found) == 1 else "" for source, found in seen.items()}
        return cls({name: shared[about["unit_from"]] for name, about in COLUMNS.items()}, widths, length)


def write_survey(stream: BinaryIO, rows: Iterable[Row], settings: Settings, *, format: str) -> None:
    """`rows` is gone through twice, so it cannot be a generator."""
    if format == "csv":
        _write_csv(stream, rows, settings)
    elif format == "ecsv":
        _write_ecsv(stream, rows, _meta(settings))
    else:
        _write_fits(stream, rows, _meta(settings))


def survey_dict(rows: Iterable[Row], settings: Settings) -> dict[str, Any]:
    return {**_meta(settings), "rows": [asdict(row) for row in rows]}


def _meta(settings: Settings) -> dict[str, Any]:
    software = f"betasigma {software_version()}"
    return {"content": CONTENT, "schema": SCHEMA, "software": software, **settings.to_dict()}


def _write_csv(stream: BinaryIO, rows: Iterable[Row], settings: Settings) -> None:
    """CSV has no metadata, so two last columns hold it, where sorting and filtering cannot lose it."""
    stream.write(",".join([*COLUMNS, "schema", "settings"]).encode() + b"\n")
    stream.writelines(_text_lines(rows, extra=[SCHEMA, to_text_cell(json.dumps(settings.to_dict()))]))


def _write_ecsv(stream: BinaryIO, rows: Iterable[Row], meta: dict[str, Any]) -> None:
    units = _Layout.of(rows).units
    columns = [
        Column(
            [], name=name, dtype=about["kind"], unit=ecsv_unit(units[name]), description=about["description"]
        )
        for name, about in COLUMNS.items()
    ]
    header = io.StringIO()
    Table(columns, meta=ecsv_meta(meta)).write(header, format="ascii.ecsv", delimiter=",")
    stream.write(header.getvalue().encode())
    stream.writelines(_text_lines(rows, extra=[]))


def _text_lines(rows: Iterable[Row], *, extra: list[object]) -> Iterator[bytes]:
    for row in rows:
        values = [getattr(row, name) for name in COLUMNS]
        cells = [to_text_cell(value) if isinstance(value, str) else value for value in values]
        # A line that starts with # would be taken for a comment.
        quoting: Any = csv.QUOTE_NONNUMERIC if row.file.startswith("#") else csv.QUOTE_MINIMAL
        line = io.StringIO()
        csv.writer(line, quoting=quoting, lineterminator="\n").writerow(cells + extra)
        yield line.getvalue().encode()


def _write_fits(stream: BinaryIO, rows: Iterable[Row], meta: dict[str, Any]) -> None:
    layout = _Layout.of(rows)
    table = fits.BinTableHDU.from_columns([_fits_column(name, layout) for name in COLUMNS], name="SURVEY")
    record = table.columns.dtype.newbyteorder(">")
    header = table.header.copy()
    header["NAXIS2"] = layout.length
    for number, about in enumerate(COLUMNS.values(), start=1):
        header[f"TCOMM{number}"] = about["description"]
    add_fits_cards(header, meta)
    stream.write((fits.PrimaryHDU().header.tostring() + header.tostring()).encode("ascii"))
    for row in rows:
        stream.write(np.array(tuple(_fits_value(row, name) for name in COLUMNS), dtype=record).tobytes())
    stream.write(bytes(-layout.length * record.itemsize % FITS_BLOCK))


def _fits_column(name: str, layout: _Layout) -> Any:
    kind = COLUMNS[name]["kind"]
    if kind is str:
        return fits.Column(name, f"{layout.widths[name]}A")
    if kind is int:
        return fits.Column(name, "K", null=FITS_NULL)
    return fits.Column(name, "D", unit=fits_unit(layout.units[name]))


def _fits_value(row: Row, name: str) -> object:
    kind, value = COLUMNS[name]["kind"], getattr(row, name)
    if kind is str:
        return _fits_text(row, name)
    if value is None:
        return FITS_NULL if kind is int else np.nan
    return value


def _fits_text(row: Row, name: str) -> str:
    text = getattr(row, name)
    return to_fits_cell(spell_signs(text) if name in ("reason", "warnings") else text)
