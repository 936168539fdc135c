"""Many series at once: one row each, the table of those rows, and what the paper reads from it."""

from betasigma.survey.row import FAILED, Row, measure_dataset, measure_file, measure_series

__all__ = ["FAILED", "Row", "measure_dataset", "measure_file", "measure_series"]
