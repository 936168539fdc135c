"""Resuming, with the work done in this process so that an interruption comes at a known file."""

import os
from dataclasses import replace
from pathlib import Path

import pytest

from betasigma import InputError
from betasigma.options import Options
from betasigma.results.settings import Settings
from betasigma.survey.loading import load_survey
from betasigma_app.batch.journal import journal_path
from betasigma_app.batch.run import Batch, run_batch
from tests.core.results.samples import write_spectrum

FROZEN = Path(__file__).with_name("version-1.partial")


@pytest.fixture
def batch(folder):
    return Batch(paths=[folder], output=folder / "noise.ecsv")


def run(batch, *, stop_after=None, **changes):
    """The names of the files that were measured."""
    measured = []

    def runner(task, files):
        for file in files:
            if len(measured) == stop_after:
                raise KeyboardInterrupt
            measured.append(file.name)
            yield file, task(file)

    run_batch(replace(batch, **changes), runner)
    return measured


def test_a_resumed_run_gives_the_same_table_as_an_unbroken_one(batch):
    run(batch, stop_after=2)
    with journal_path(batch.output).open("ab") as journal:
        journal.write(b'{"file": "cut off in the mid')
    assert run(batch, resume=True) == ["star3.csv", "bands.txt"]
    resumed = batch.output.read_bytes()
    assert len(run(batch, overwrite=True)) == 4
    assert batch.output.read_bytes() == resumed


@pytest.mark.parametrize("ending", [".csv", ".ecsv", ".fits"])
def test_a_finished_table_takes_new_changed_and_failed_files(batch, folder, ending):
    batch = replace(batch, output=batch.output.with_suffix(ending))
    (folder / "broken.csv").touch()
    run(batch)
    (folder / "star1.csv").unlink()
    write_spectrum(folder / "new.csv")
    later = batch.output.stat().st_mtime + 10
    os.utime(write_spectrum(folder / "star2.csv", sigma=20), (later, later))
    assert run(batch, resume=True) == ["broken.csv", "new.csv", "star2.csv"]
    sigmas = {Path(row.file).name: row.sigma for row in load_survey(batch.output).rows}
    assert (sigmas["star1.csv"], sigmas["star2.csv"]) == pytest.approx((1, 20), rel=0.1)


@pytest.mark.parametrize("stop_after", [2, None])
def test_rows_made_with_other_options_are_never_mixed_in(batch, stop_after):
    run(batch, stop_after=stop_after)
    with pytest.raises(InputError, match="max_order was 7"):
        run(batch, resume=True, settings=Settings(options=Options(max_order=3)))
    assert len(run(batch, resume=True)) == (2 if stop_after else 0)


def test_an_interrupted_overwrite_keeps_the_old_table(batch):
    run(batch)
    before = batch.output.read_bytes()
    run(batch, overwrite=True, stop_after=1)
    assert batch.output.read_bytes() == before


def test_a_second_run_cannot_write_the_same_table(batch):
    def runner(task, files):
        with pytest.raises(InputError, match="Another run"):
            run(batch, overwrite=True)
        yield from ((file, task(file)) for file in files)

    assert run_batch(batch, runner).measured == 4


def test_a_journal_of_version_1_still_resumes(batch):
    journal_path(batch.output).write_bytes(FROZEN.read_bytes())
    run(batch, resume=True, settings=Settings(options=Options(estimator="robust")))
    old, *new = load_survey(batch.output).rows
    assert (old.file, old.rule, {row.rule for row in new}) == ("star.csv", 1, {2})


@pytest.mark.parametrize(("content", "cause"), [('{"schema": 2}\n', "Upgrade"), ("nonsense\n", "damaged")])
def test_an_unusable_journal_is_left_as_it_is(batch, content, cause):
    journal_path(batch.output).write_text(content)
    with pytest.raises(InputError, match=cause):
        run(batch, resume=True)
    assert journal_path(batch.output).read_text() == content
