"""What a worker does with one file. Workers import only this, which keeps their start short."""

import logging
from pathlib import Path

from betasigma.results.settings import Settings
from betasigma.survey import Row, measure_file


def measure_or_report(path: Path, settings: Settings) -> list[Row]:
    """A fault of ours in one file is logged in full, and costs that file alone."""
    try:
        return measure_file(path, settings)
    except Exception as error:
        logging.getLogger(__name__).exception("Unexpected error in %r", str(path))
        return [Row.failure(str(path), f"Unexpected {type(error).__name__}: {error}. Please report this.")]
