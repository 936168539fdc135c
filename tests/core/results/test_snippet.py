"""Each snippet is run, and must give the very numbers of its result."""

import ast
from dataclasses import replace

import numpy as np
import pytest

import betasigma as bs
from betasigma.results.record import Provenance, Result
from betasigma.results.snippet import python_snippet
from betasigma.results.tables import write_table
from betasigma.simulate import EXAMPLES, generate
from tests.core.results.samples import result_from_arrays, result_of, write_spectrum, write_two_bands


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_reproduces(result):
    names = {}
    exec(python_snippet(result), names)
    assert names["verdict"] == result.analysis.verdict
    assert names["analysis"].snr == result.analysis.snr
    np.testing.assert_array_equal(names["analysis"].grid.sigma, result.analysis.grid.sigma)
    np.testing.assert_array_equal(names["betas"], result.analysis.betas(*result.cell))


def test_a_file_with_every_option_changed(tmp_path, capsys):
    result = result_of(
        write_two_bands(tmp_path / "bands.csv"),
        reading={"segment_by": "band", "y": 2, "y_unit": "Jy"},
        segment=1,
        cell=(3, 2),
        x_range=(59001.234567891, np.inf),
        max_order=5,
        max_jump=3,
        estimator="mv",
        sample="independent",
        sampling="uneven",
    )
    assert_reproduces(result)
    assert repr(result.analysis.verdict.sigma) in capsys.readouterr().out


def test_an_example():
    key = next(iter(EXAMPLES))
    analysis = bs.analyze(EXAMPLES[key].build().series)
    assert_reproduces(Result(analysis, Provenance(name="", sha256="", origin="example", example=key), (0, 1)))


def test_a_simulation():
    recipe = {"signal": "flares", "sharpness": 0.25, "noise": "spikes", "size": 900, "seed": 7}
    provenance = Provenance(name="", sha256="", origin="simulation", recipe=recipe)
    assert_reproduces(Result(bs.analyze(generate(**recipe).series), provenance, (0, 1)))


def test_arrays_come_back_through_their_data_table(tmp_path):
    result = result_from_arrays(generate(sampling="gapped").series, x_range=(200, 1500))
    with (tmp_path / result.file_name("data.ecsv")).open("wb") as stream:
        write_table(stream, result, "data", format="ecsv")
    assert_reproduces(result)


@pytest.mark.parametrize(
    "text", ['");raise SystemExit#', "');raise SystemExit#", "a\nraise SystemExit", "a\\", "\u202e"]
)
def test_names_and_units_are_never_code(tmp_path, text):
    result = result_of(write_spectrum(tmp_path / text), reading={"y_unit": text})
    assert_reproduces(result)
    plain = replace(result.provenance, name="a", reading=replace(result.provenance.reading, y_unit="a"))

    def shape(each):
        return [type(node) for node in ast.walk(ast.parse(python_snippet(each)))]

    assert shape(result) == shape(replace(result, provenance=plain))
