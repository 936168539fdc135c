"""Turn the files and folders on the command line into a list of files."""

import os
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path

from betasigma.errors import InputError


def find_files(paths: Sequence[Path], *, patterns: Sequence[str] = ()) -> list[Path]:
    """Each file once, in the order given, and in order of name within a folder.

    A path that cannot be read stays in the list, so that it becomes a row with the reason.
    """
    if not any(os.path.lexists(path) for path in paths):
        raise InputError(f"There is no file or folder {paths[0]}. Check the path.")
    files: dict[str, Path] = {}
    for path in paths:
        for file in _walk(path, patterns) if os.path.isdir(path) else [path]:  # noqa: PTH112 - never raises
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _walk(folder: Path, patterns: Sequence[str]) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(parent, name) for name in sorted(names) if _is_wanted(name, patterns))
    yield from (Path(error.filename) for error in unreadable)


def _is_wanted(name: str, patterns: Sequence[str]) -> bool:
    return not name.startswith(".") and (not patterns or any(fnmatch(name, each) for each in patterns))
