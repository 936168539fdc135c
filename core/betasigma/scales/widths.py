"""The width of a bin, from a number, a Quantity, or text such as "6.5h", "1Angstrom", "res" or "R=48000"."""

import math
import re
from dataclasses import dataclass
from typing import Any

from betasigma.data.series import Series
from betasigma.data.units import julian_unit, tidy_unit
from betasigma.errors import InputError
from betasigma.formatting import excerpt

RESOLUTION = "res"
POINTS = "pixel"
_NUMBER = r"(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+(?:e[+-]?\d+)?)"
_SPEED_OF_LIGHT = 299_792_458.0
# Each unit's kind, and its size in the SI unit of that kind. astropy's take a third of a second to import.
_UNITS = {
    **{unit: ("time", size) for unit, size in {"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}.items()},
    "yr": ("time", 365.25 * 86400),
    **{unit: ("length", 10.0**power) for unit, power in {"Angstrom": -10, "nm": -9, "um": -6}.items()},
    **{unit: ("length", 10.0**power) for unit, power in {"mm": -3, "cm": -2, "m": 0}.items()},
    **{unit: ("frequency", 1e3**power) for power, unit in enumerate(("Hz", "kHz", "MHz", "GHz"))},
    **{unit: ("energy", 1e3**power) for power, unit in enumerate(("eV", "keV"))},
    **{unit: ("velocity", 1e3**power) for power, unit in enumerate(("m/s", "km/s"))},
    "1/cm": ("wavenumber", 100.0),
}


@dataclass(frozen=True)
class Width:
    """An empty `unit` is x's. For `RESOLUTION` the value is the resolving power, or 0 for the file's."""

    value: float
    unit: str = ""

    @property
    def label(self) -> str:
        """Words that follow "per"."""
        if self.unit == RESOLUTION:
            return "resolution element" + f" at R = {self.value:,.0f}" * (self.value > 0)
        if (self.value, self.unit) == (1, "Angstrom"):
            return "Å"
        unit = {"Angstrom": "Å", POINTS: "points"}.get(self.unit, self.unit)
        return f"{self.value:.4g} {unit}".strip()


def parse_width(given: Any) -> Width:
    if isinstance(given, Width):
        return given
    text = f"{given.value} {given.unit}" if hasattr(given, "unit") else str(given).strip()
    if text.lower() == RESOLUTION:
        return Width(0, RESOLUTION)
    power, plain = (
        re.fullmatch(rf"R *= *{_NUMBER}", text, re.I),
        re.fullmatch(rf"{_NUMBER} *(.*)", text, re.I),
    )
    match = power or plain
    unit = RESOLUTION if power else tidy_unit(plain[2].replace("point", "pixel")) if plain else ""
    if match and 0 < float(match[1]) < math.inf and (power or unit in ("", POINTS, *_UNITS)):
        return Width(float(match[1]), unit)
    raise InputError(
        f"The width '{excerpt(text)}' cannot be used. Give a positive number with or without a unit, as in "
        "6.5h, 1Angstrom or 10pix; or res for the header's resolution element, or R=48000 for your own."
    )


def axis_unit(series: Series) -> str:
    """The plain unit of x: days for a Julian date, and seconds for "s since MJD 51543"."""
    first = series.x_unit.partition(" since ")[0]
    return "d" if julian_unit(first) else first


def width_on_axis(width: Width, series: Series, middle: float, step: float) -> float:
    """In the unit of x, near the position `middle`, where the points are `step` apart."""
    if width.unit in ("", POINTS):
        return width.value * (step if width.unit else 1)
    kind, size = _UNITS.get(axis_unit(series), ("", 0.0))
    if not kind:
        raise InputError(
            f"A width of {width.label} needs the unit of x, which is {excerpt(series.x_unit) or 'unknown'}. "
            "Set the unit of x, or give a plain number."
        )
    if width.unit != RESOLUTION and _UNITS[width.unit][0] == kind:
        return width.value * _UNITS[width.unit][1] / size
    if kind == "time" or (width.unit != RESOLUTION and _UNITS[width.unit][0] != "velocity"):
        raise InputError(f"A width of {width.label} does not fit an axis of {kind}. Give it as a {kind}.")
    power = _resolving_power(width, series)
    return _SPEED_OF_LIGHT / size / power if kind == "velocity" else abs(middle) / power


def _resolving_power(width: Width, series: Series) -> float:
    if width.unit != RESOLUTION:
        return _SPEED_OF_LIGHT / (width.value * _UNITS[width.unit][1])
    if power := width.value or series.resolving_power:
        return power
    raise InputError("The file does not state its resolving power. Give it as the width, as in R=48000.")
