"""Choose x and y: by the user's word, the format's, the instrument's, their names, and last their places.

Each candidate is checked, and the next is tried if it does not convince.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from betasigma.data.units import SPECTRAL_UNITS, is_time_unit, tidy_unit
from betasigma.errors import InputError
from betasigma.formatting import excerpt, listing
from betasigma.readers import looks, names
from betasigma.readers.choosing import doubts
from betasigma.readers.choosing.errors import find_error, paired_error
from betasigma.readers.choosing.groups import find_group
from betasigma.readers.choosing.quality import find_flags
from betasigma.readers.options import NONE, RESTARTS, ROW_NUMBER, ReadOptions
from betasigma.readers.sheet import Column, Pick, Sheet

# A candidate is passed over for one that fills this many times more rows.
_FULLER_AXIS, _FULLER_VALUES = 1.1, 1.7


@dataclass(frozen=True)
class Picks:
    """`doubt` is a sentence on why y may be wrong, and `notes` name the candidates that were not taken."""

    x: Pick
    y: Column
    y_guessed: bool
    error: Pick
    quality: Pick
    segment_by: Pick
    doubt: str = ""
    notes: tuple[str, ...] = ()


def pick_columns(whole: Sheet, options: ReadOptions) -> Picks:
    # The errors that a copy gained are used only on request, so that it reads like its original.
    sheet = replace(whole, columns=tuple(c for c in whole.columns if not names.is_added(c.name)))
    sheet = sheet if sheet.numeric else whole
    if not sheet.numeric:
        raise InputError("The table has no column of numbers. Choose a spectrum or a light curve.")
    x = _stated(whole, "x", options.x, ROW_NUMBER, NONE)
    y = _stated(whole, "y", options.y)
    if any(pick and pick.column and pick.column not in sheet.columns for pick in (x, y)):
        sheet = whole
    x_is_stated, y_is_stated = x is not None, y is not None
    x = x or _named_axis(sheet, y)
    named = [y] if y else _named_values(sheet, x)
    x = x or _placed_axis(sheet, next(iter(named), None))
    y, doubt, passed_over = _checked(sheet, x, named, is_final=y_is_stated)
    assert y.column is not None
    error = _stated(whole, "error", options.error, NONE) if options.error is not None else None
    if error is None and sheet.roles.get("y") == y.column.name and "error" in sheet.roles:
        error = _stated(sheet, "error", None) or Pick()
    error = error or find_error(sheet, x.column, y.column, y if passed_over else _usual(sheet, x))
    taken = [x.column, y.column, error.column]
    quality = _stated(sheet, "quality", options.quality, NONE) or find_flags(sheet, y.column, taken)
    group = _stated(sheet, "segment_by", options.segment_by, NONE, RESTARTS)
    group = group or find_group(sheet, [*taken, quality.column])
    notes = (
        passed_over,
        "" if x_is_stated else _tie(sheet, "x", x.column, _axes(_others(sheet, y)), sheet.instrument.x),
        "" if y_is_stated else _tie(sheet, "y", y.column, _values(_others(sheet, x)), sheet.instrument.y),
    )
    return Picks(x, y.column, y.guessed, error, quality, group, doubt, notes)


def _tie(
    sheet: Sheet, role: str, taken: Column | None, ranked: list[tuple[int, Column]], own: tuple[str, ...]
) -> str:
    """Equally likely names go by position, which saved links rely on. So the user is told of the others."""
    if taken is None or _of_instrument(sheet, own, [taken]):
        return ""
    best = [place for place, column in ranked if column is taken]
    rivals = [column for place, column in ranked if place in best and column is not taken]
    if role == "y" and rivals and paired_error(sheet, taken):
        rivals = [column for column in rivals if paired_error(sheet, column)]
    if not rivals:
        return ""
    others = listing([column.name for column in rivals], 5)
    return f"Column '{excerpt(taken.name)}' is used as {role}, but {role} could also be set to {others}."


def _usual(sheet: Sheet, x: Pick) -> Pick | None:
    """The y that the names alone would give, to which an error without a subject belongs."""
    return _stated(sheet, "y", None) or next(iter(_named_values(sheet, x)), None)


def _checked(sheet: Sheet, x: Pick, named: list[Pick], *, is_final: bool) -> tuple[Pick, str, str]:
    """The first y that convinces. If none does and there is a choice, the user is asked."""
    found = []
    for pick in named or _placed_values(sheet, x):
        assert pick.column is not None
        doubt = doubts.doubt_of_values(pick.column, x.column, is_named=not pick.guessed)
        found.append((pick, pick.column, doubt))
        if not doubt:
            break
    (first, column, doubt), (last, taken, last_doubt) = found[0], found[-1]
    sentence = f"Column '{excerpt(column.name)}' {doubt}"
    if not last_doubt:
        return last, "", f"{sentence}, so '{excerpt(taken.name)}' is measured." if doubt else ""
    others = [each for each in _unclaimed(_others(sheet, x)) if each is not column and not sheet.is_image]
    if not is_final and any(not doubts.doubt_of_values(each, x.column, is_named=False) for each in others):
        raise doubts.question(sheet, x.column, column, doubt)
    return first, f"{sentence}, so it may not be the measurement.", ""


def confidence(sheet: Sheet) -> float:
    """How much the sheet looks like a series, from its names alone."""
    has_axis = "x" in sheet.roles or bool(_axes(sheet.numeric))
    best = min((place for place, _ in _values(sheet.numeric)), default=None)
    value = 1.0 if "y" in sheet.roles else 0.0 if best is None else 1.0 if best < names.SURE_VALUES else 0.6
    is_long = any(column.length >= 16 for column in sheet.numeric)
    return has_axis + value + 0.9 * is_long if sheet.numeric else -1.0


def _stated(sheet: Sheet, role: str, wanted: int | str | None, *nothing: str) -> Pick | None:
    """The column that the user or the format names for this role."""
    if wanted is None:
        column = sheet.find(sheet.roles[role]) if role in sheet.roles else None
        return Pick(column, column.guessed) if column else None
    text = str(wanted).strip()
    if text.lower() in nothing:
        return Pick()
    column = sheet.find(text)
    number = text.lower().removeprefix("column").strip()
    if column is None and number.isdecimal() and len(number) < 6 and 1 <= int(number) <= len(sheet.columns):
        column = sheet.columns[int(number) - 1]
    if column is None:
        known = listing([column.name for column in sheet.columns], 30)
        raise InputError(f"There is no column '{excerpt(text)}' to use as {role}. Choose one of {known}.")
    if column.is_text and role in ("x", "y", "error"):
        raise InputError(f"Column '{excerpt(column.name)}' holds text. Choose a column of numbers as {role}.")
    return Pick(column)


def _ranked(columns: Sequence[Column], rank: Callable[[Column], int | None]) -> list[tuple[int, Column]]:
    ranked = [(place, column) for column in columns if (place := rank(column)) is not None]
    return sorted(ranked, key=lambda pair: pair[0])


def _axes(columns: Sequence[Column]) -> list[tuple[int, Column]]:
    def rank(column: Column) -> int | None:
        place = names.axis_rank(column.key)
        described = column.ucd.startswith(("em.wl", "em.freq", "em.energy", "time.epoch"))
        return len(names.SPECTRAL + names.TIME) - 1 if place is None and described else place

    return _ranked(columns, rank)


def _values(columns: Sequence[Column]) -> list[tuple[int, Column]]:
    def rank(column: Column) -> int | None:
        place = names.value_rank(column.key)
        described = column.ucd.startswith(("phot.flux", "phot.mag", "phot.count"))
        return names.SURE_VALUES - 1 if place is None and described else place

    return _ranked(columns, rank)


def _others(sheet: Sheet, *picks: Pick | None) -> list[Column]:
    taken = [pick.column for pick in picks if pick]
    return [column for column in sheet.numeric if column not in taken]


def _of_instrument(sheet: Sheet, patterns: tuple[str, ...], free: list[Column]) -> list[Column]:
    return [column for pattern in patterns for column in sheet.matching(pattern) if column in free]


def _fullest_first(columns: list[Column], factor: float) -> list[Column]:
    """The others are only loaded if the first has gaps."""
    if len(columns) < 2 or factor * doubts.filled_share(columns[0]) >= 1:
        return columns
    most = max(map(doubts.filled_share, columns))
    return sorted(columns, key=lambda column: factor * doubts.filled_share(column) < most)


def _named_axis(sheet: Sheet, y: Pick | None) -> Pick | None:
    if len(sheet.numeric) == 1:
        return Pick()
    free = _others(sheet, y)
    ranked = [*_of_instrument(sheet, sheet.instrument.x, free), *(column for _, column in _axes(free))]
    if not ranked:
        return None
    # A spectrum may list its one date, and a light curve its filters' wavelengths.
    if len(ranked) > 1 and not looks.varies(ranked[0].numbers().values):
        ranked = [column for column in ranked if looks.varies(column.numbers().values)] or ranked
    column = _fullest_first(ranked, _FULLER_AXIS)[0]
    could_be_position = column.key == "x" and column is not sheet.numeric[0]
    return Pick(column, column.guessed or could_be_position)


def _named_values(sheet: Sheet, x: Pick | None) -> list[Pick]:
    """The candidates, best first. Beside a sure one, a guess counts only if it has errors of its own."""
    free = _others(sheet, x)
    ranked = _values(free)
    if sheet.find("flux"):  # a table that was saved again has its user's flux beside the pipeline's
        ranked = [(max(place, 1), column) for place, column in ranked]
        ranked.sort(key=lambda pair: names.value_rank(pair[1].key) == 0)
    ranked.sort(key=lambda pair: (pair[0], paired_error(sheet, pair[1]) is None))
    sure = [column for place, column in ranked if place < names.SURE_VALUES]
    own = _of_instrument(sheet, sheet.instrument.y, free)
    guesses = [column for _, column in ranked if column not in (*own, *sure)]
    guesses = [column for column in guesses if not (own or sure) or paired_error(sheet, column)]
    return [
        Pick(column, column.guessed or (column in guesses and len(ranked) > 1) or column.key in ("m", "f"))
        for column in dict.fromkeys(
            own + (sure + guesses if own else _fullest_first(sure + guesses, _FULLER_VALUES))
        )
    ]


def _unclaimed(columns: list[Column]) -> list[Column]:
    return [column for column in columns if not names.is_known(column.key)]


def _placed_axis(sheet: Sheet, y: Pick | None) -> Pick:
    if sheet.is_image:
        return Pick()
    columns = [c for c in _unclaimed(_others(sheet, y)) if not names.matches(c.key, names.AUXILIARY)]
    for column in columns:
        if tidy_unit(column.unit) in SPECTRAL_UNITS or is_time_unit(tidy_unit(column.unit)):
            return Pick(column, True)
    if y and y.column:
        before = sheet.columns[: sheet.columns.index(y.column)]
        columns = [c for c in columns if c in before or looks.is_monotonic(c.numbers().values)]
    elif len(columns) < 2 and len(sheet.numeric) > len(columns):
        columns = []
    numbered = len(columns) > (1 if y else 2) and looks.is_row_count(columns[0].numbers().values)
    if numbered and (columns[0].is_unnamed != columns[1].is_unnamed or _ordered(columns[1])):
        columns = columns[1:]
    return Pick(columns[0] if columns else None, True)


def _ordered(column: Column) -> bool:
    return looks.is_monotonic(column.numbers().values)


def _placed_values(sheet: Sheet, x: Pick) -> Iterator[Pick]:
    """The first after x. If that is empty or a second clock, the next; past any other, nothing is likely."""
    columns = _others(sheet, x) or sheet.numeric
    after = sheet.columns[sheet.columns.index(x.column) :] if x.column else sheet.columns
    for column in sorted(_unclaimed(columns) or columns, key=lambda column: column not in after):
        yield Pick(column, True)
        doubt = doubts.doubt_of_values(column, x.column, is_named=False)
        if doubt not in (doubts.EMPTY, doubts.CLOCK):
            return
