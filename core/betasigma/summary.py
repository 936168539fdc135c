"""An analysis as JSON types, as text and as a notebook table."""

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from betasigma.formatting import format_measurement, format_value, with_unit
from betasigma.method.grid import Grid
from betasigma.method.verdict import Verdict

if TYPE_CHECKING:
    from betasigma.analysis import Analysis

SCHEMA = 1
_SERIES_FIELDS = ("name", "kind", "x_label", "y_label", "x_unit", "y_unit")
_RESULT_FIELDS = (
    "verdict",
    "published",
    "grid",
    "snr",
    "snr_error",
    "snr_reason",
    "der_snr",
    "der_snr_sigma",
)
_CONTEXT_FIELDS = ("median", "usage", "sampling", "options")


def as_dict(analysis: "Analysis") -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "series": {name: _plain(getattr(analysis.series, name)) for name in _SERIES_FIELDS},
        **{name: _plain(getattr(analysis, name)) for name in _RESULT_FIELDS + _CONTEXT_FIELDS},
        "warnings": list(analysis.diagnostics.warnings),
        "diagnostics": _plain(analysis.diagnostics),
    }


def _plain(value: object) -> Any:
    if isinstance(value, Grid):
        return _plain({"sigma": value.sigma, "error": value.error, "size": value.size})
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value) if not f.name.startswith("_")}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Enum):
        return value.value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_text(analysis: "Analysis") -> str:
    return "\n".join(f"{label:<14}{text}" for label, text in _rows(analysis))


def as_html(analysis: "Analysis") -> str:
    left = 'style="text-align:left"'
    rows = (f"<tr><th {left}>{escape(a)}</th><td {left}>{escape(b)}</td></tr>" for a, b in _rows(analysis))
    return f"<table>{''.join(rows)}</table>{_grid_html(analysis)}"


def _rows(analysis: "Analysis") -> list[tuple[str, str]]:
    unit, snr, der_sigma = analysis.series.y_unit, analysis.snr, analysis.der_snr_sigma
    return [
        ("Verdict", _headline(analysis.verdict, unit)),
        ("Why", analysis.verdict.reason),
        ("S/N", format_value(snr, analysis.snr_error) if snr else analysis.snr_reason),
        ("Paper's rule", _headline(analysis.published, unit)),
        ("DER_SNR", f"σ = {with_unit(format_value(der_sigma), unit)}" if der_sigma else "no value"),
        ("Points", f"{analysis.usage.summary} {analysis.sampling.reason}"),
        *(("Warning", warning) for warning in analysis.diagnostics.warnings),
    ]


def _headline(verdict: Verdict, unit: str) -> str:
    if verdict.sigma is None or verdict.error is None:
        return str(verdict.status)
    value = format_measurement(verdict.sigma, verdict.error, unit)
    return f"{verdict.status}: σ = {value} at N = {verdict.order}, j = {verdict.jump}"


def _grid_html(analysis: "Analysis") -> str:
    grid, adopted = analysis.grid, (analysis.verdict.order, analysis.verdict.jump)
    jumps = range(1, grid.sigma.shape[1] + 1)

    def cell(order: int, jump: int) -> str:
        text = format_value(grid.sigma[order, jump - 1], grid.error[order, jump - 1])
        return f"<td><b>{text}</b></td>" if (order, jump) == adopted else f"<td>{text}</td>"

    head = "".join(f"<th>j = {jump}</th>" for jump in jumps)
    body = "".join(
        f"<tr><th>N = {order}</th>{''.join(cell(order, jump) for jump in jumps)}</tr>"
        for order in range(len(grid.sigma))
    )
    return f"<table><tr><th>σ</th>{head}</tr>{body}</table>"
