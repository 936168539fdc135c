"""The boundary between other libraries' parsers and our one exception."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from betasigma.errors import InputError


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Wrap a call to another library's parser, which may raise anything at all on a damaged file."""
    try:
        with warnings.catch_warnings():
            # Complaints about non-standard keywords and units are of no use to someone who wants the data.
            warnings.filterwarnings("ignore", module=r"astropy|openpyxl|betasigma\.readers")
            yield
    except InputError:
        raise
    except Exception as fault:
        cause = excerpt(str(fault), 120).rstrip(".") or type(fault).__name__
        raise InputError(f"The {what} is damaged ({cause}). Download or save it again.") from fault


def excerpt(text: str, length: int = 60) -> str:
    """Text from a file, made fit for a one-line message."""
    line = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * length]).split())
    return line if len(line) <= length else line[: length - 3] + "..."


def listing(names: list[str], most: int = 12) -> str:
    return ", ".join(excerpt(name) for name in names[:most]) + ", ..." * (len(names) > most)
