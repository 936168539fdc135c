import multiprocessing
from pathlib import Path

from betasigma.results.settings import Settings
from betasigma_app.batch import task
from betasigma_app.batch.pool import run_locally
from tests.app.batch.tasks import die_if_named_so


def test_a_death_costs_only_its_own_file():
    files = [Path(name) for name in ("a", "killed", "b", "c", "exits", "d")]
    rows = {file.name: row for file, (row,) in run_locally(die_if_named_so, files, jobs=2)}
    assert [rows[name].status for name in "abcd"] == ["consistent"] * 4
    assert "died on this file (signal 9" in rows["killed"].reason
    assert "exit status 3" in rows["exits"].reason


def test_the_work_is_shared_and_no_worker_outlives_it():
    before = set(multiprocessing.active_children())
    outcomes = run_locally(die_if_named_so, [Path(name) for name in "abcde"], jobs=2)
    assert len({row.reason for _, (row,) in outcomes}) == 2
    assert set(multiprocessing.active_children()) == before


def test_a_fault_of_ours_becomes_a_row_and_is_logged(monkeypatch, caplog):
    monkeypatch.setattr(task, "measure_file", lambda *_: 1 / 0)
    (row,) = task.measure_or_report(Path("star.fits"), Settings())
    assert (row.status, row.file) == ("failed", "star.fits")
    assert "ZeroDivisionError" in row.reason
    assert "Traceback" in caplog.text
