"""Calendar dates as modified Julian dates."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betasigma.arrays import Floats
from betasigma.errors import InputError
from betasigma.formatting import excerpt

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
CLOCK = re.compile(
    r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:z|utc?|gmt|[+-]\d\d:?(?:\d\d)?))?", re.I
)
_YEAR_FIRST = r"\d{4}[-/.]\d\d?[-/.]\d\d?"
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(?:\d{4}|\d\d)(?!\d)")
_NAMED = rf"(?:\d\d?[- ]{_MONTH},?[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}}|\d{{4}}[- ]{_MONTH}[- ]\d\d?)"
_DATE = re.compile(
    rf"(?:{_YEAR_FIRST}|{_YEAR_LAST.pattern}|{_NAMED})(?:\.\d+|(?:T|,? +){CLOCK.pattern})?", re.I
)
_DAY_FRACTION = re.compile(rf"({_YEAR_FIRST}|{_NAMED})(\.\d+)", re.I)


def is_date(text: str) -> bool:
    return len(text) >= 6 and _DATE.fullmatch(text) is not None


def mjd_from_datetimes(times: NDArray[Any]) -> Floats:
    since_1970 = times.astype("datetime64[us]") - np.datetime64(0, "us")
    return np.asarray(since_1970 / np.timedelta64(1, "D") + 40587.0)


def mjd_from_text(texts: list[str]) -> Floats:
    """Dates in UTC, unless they state a zone. A cell that is no date gives NaN."""
    import pandas as pd

    dates = [text if is_date(text) else "" for text in texts]
    split = [_DAY_FRACTION.fullmatch(date) for date in dates]
    fractions = np.array([float(match[2]) if match else 0.0 for match in split])
    whole = pd.Series([match[1] if match else date for match, date in zip(split, dates, strict=True)])
    days = _to_mjd(whole, format="ISO8601")
    rest = np.isnan(days) & (whole != "").to_numpy()
    if rest.any():
        days[rest] = _to_mjd(whole[rest], format="mixed", dayfirst=_is_day_first(whole[rest].tolist()))
    return np.asarray(days + fractions)


def hours_from_clocks(texts: list[str]) -> Floats:
    """Times of day without dates, counted on through midnight."""
    hours = 24 * (mjd_from_text([f"1858-11-17 {text}" if text else "" for text in texts]))
    known = np.isfinite(hours)
    hours[known] = np.unwrap(hours[known], period=24)
    return hours


def _to_mjd(dates: Any, **spelling: Any) -> Floats:
    import pandas as pd

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*(timezone|tzname|dayfirst)")
        times = pd.to_datetime(dates, utc=True, errors="coerce", **spelling)
    return mjd_from_datetimes(times.dt.tz_localize(None).to_numpy())


def _is_day_first(dates: list[str]) -> bool:
    matches = [match for match in map(_YEAR_LAST.match, dates) if match]
    if not matches:
        return False
    day_first = any(int(match[1]) > 12 or match[2] == "." for match in matches)
    month_first = any(int(match[3]) > 12 for match in matches)
    if day_first == month_first:
        raise InputError(
            f"The date {excerpt(matches[0][0])} could have its day or its month first, and the other dates "
            "do not settle it. Write the dates as YYYY-MM-DD."
        )
    return day_first
