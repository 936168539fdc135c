"""Numbers with no more digits than their errors allow, and users' text cut to fit a message."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def format_measurement(value: float, error: float, unit: str = "") -> str:
    """For example "7.24 ± 0.16 e-/s" or "(1.03 ± 0.04) × 10⁻¹⁷ Jy"."""
    place = _last_place(max(abs(value), error), error)
    power = _shared_power(max(abs(value), error))
    pair = f"{_digits(value, place, power)} ± {_digits(error, place, power)}"
    return with_unit(f"({pair}){_power_text(power)}" if power else pair, unit)


def format_value(value: float, error: float | None = None) -> str:
    """The value alone, to the place that its error allows, or to three digits without one."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    power = _shared_power(abs(value))
    return _digits(value, _last_place(value, error), power) + _power_text(power)


def with_unit(text: str, unit: str) -> str:
    if not unit:
        return text
    # A unit such as "1e-17 erg/s" would read as a second number.
    return f"{text} ({unit})" if unit[0].isdigit() and not unit.startswith("1/") else f"{text} {unit}"


def excerpt(text: str, length: int = 60) -> str:
    """Text from a file, made fit for a one-line message."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * length]).split())
    return line if len(line) <= length else line[: length - 3] + "..."


def listing(names: list[str], most: int = 12) -> str:
    return ", ".join(excerpt(name) for name in names[:most]) + ", ..." * (len(names) > most)


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0


def _last_place(value: float, error: float | None) -> int:
    """An error keeps two digits up to 35, and one above: rounding then changes it by at most 13%."""
    if not error or not math.isfinite(error):
        return _exponent(value) - 2
    place = _exponent(error)
    place = place - 1 if error < 3.55 * 10.0**place else place
    return min(place, _exponent(value)) if value else place


def _shared_power(size: float) -> int:
    power = _exponent(size)
    return 0 if -4 <= power <= 5 else power


def _digits(value: float, place: int, power: int) -> str:
    return f"{round(value / 10.0**power, power - place):z,.{max(power - place, 0)}f}"


def _power_text(power: int) -> str:
    return f" × 10{str(power).translate(_SUPERSCRIPTS)}" if power else ""
