import numpy as np
import pytest

import betasigma as bs
from betasigma.options import Options
from betasigma.results.settings import Settings
from betasigma.survey import measure_file, measure_series
from betasigma.survey.relation import count_orders, square_root_scale
from betasigma.survey.simulated import simulated_curve
from tests.core.results.samples import write_spectrum, write_two_bands


def test_a_row_holds_the_librarys_numbers(tmp_path):
    path = write_spectrum(tmp_path / "star.csv")
    (row,) = measure_file(path, Settings(options=Options(x_range=(4000, 5100))))
    analysis = bs.analyze(bs.read(path).segments[0], x_range=(4000, 5100))
    assert (row.sigma, row.sigma_error, row.snr) == (
        analysis.verdict.sigma,
        analysis.verdict.error,
        analysis.snr,
    )
    assert (row.published_sigma, row.der_snr_sigma) == (analysis.published.sigma, analysis.der_snr_sigma)
    assert (row.x_min, row.x_max, row.points_used, row.points_total) == (5000, 5100, 1001, 2000)
    assert row.median == pytest.approx(100, abs=0.3)
    assert row.quoted_ratio == pytest.approx(1, abs=0.1)


def test_each_segment_gets_a_row_unless_one_is_chosen(tmp_path):
    path = write_two_bands(tmp_path / "bands.csv")
    rows = measure_file(path, Settings())
    assert [row.sigma for row in rows] == pytest.approx([1, 5], rel=0.1)
    assert (
        measure_file(path, Settings(segment=1))
        == measure_file(path, Settings(segment=rows[1].segment_name))
        == rows[1:]
    )
    assert "no segment 2" in measure_file(path, Settings(segment=2))[0].reason


def test_an_empty_range_is_insufficient_and_not_a_failure(tmp_path):
    (row,) = measure_file(write_spectrum(tmp_path / "star.csv"), Settings(options=Options(x_range=(1, 2))))
    assert (row.status, row.sigma, row.x_min, row.points_used) == ("insufficient", None, None, 0)


def test_the_square_root_relation_ignores_outliers_and_unusable_rows():
    median = np.array([100, 400, 900, 1600, 2500, -4, np.nan])
    assert square_root_scale(median, np.array([30, 60, 90, 120, 9999, 1, 1.0])) == 3
    assert square_root_scale(median[-2:], np.ones(2)) is None


def test_orders_are_counted_without_holes():
    assert count_orders([0, 0, 3, None]) == {0: 2, 1: 0, 2: 0, 3: 1, None: 1}


def test_the_simulated_survey_shows_what_the_paper_found():
    curves = [simulated_curve(index, size=3000) for index in range(80)]
    rows = [measure_series(curve.series, Settings(), file="") for curve in curves]
    median, sigma = np.array([(row.median, row.sigma) for row in rows], dtype=float).T
    assert square_root_scale(median, sigma) == pytest.approx(1, abs=0.03)
    assert np.nanpercentile(abs(sigma / [curve.sigma for curve in curves] - 1), 90) < 0.05
    assert 65 < count_orders(row.published_order for row in rows)[0] < 80


def test_guessed_columns_are_a_warning(tmp_path):
    path = write_spectrum(tmp_path / "star.csv")
    assert "guessed" not in measure_file(path, Settings())[0].warnings
    path.write_text(path.read_text().partition("\n")[2])
    assert measure_file(path, Settings())[0].warnings.startswith("The reader guessed x = ")
