import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import betasigma as bs
from betasigma.formatting import format_measurement
from betasigma.results.files import checksum
from betasigma.results.saved import is_saved_result, load_result
from tests.core.results.samples import result_of, write_spectrum

FROZEN = Path(__file__).with_name("version-1")
OPTIONS = {"x_range": (5020, 5150), "estimator": "robust", "max_order": 4}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    path = write_spectrum(tmp_path_factory.mktemp("saved") / "star.csv")
    return result_of(path, reading={"y_unit": "Jy"}, cell=(2, 3), **OPTIONS)


def saved_as(path, document):
    path.write_text(json.dumps(document))
    return path


def test_the_json_names_input_options_and_software(result):
    document = json.loads(result.to_json(), parse_constant=pytest.fail)
    assert document["software"] == {"name": "betasigma", "version": bs.__version__}
    assert document["input"]["sha256"] == result.provenance.sha256
    assert document["input"]["read_options"] == {"y_unit": "Jy"}
    assert document.items() >= result.analysis.to_dict().items()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_loading_gives_the_same_view(result, tmp_path, encoding):
    path = tmp_path / "upload"
    path.write_text(result.to_json(), encoding=encoding)
    assert is_saved_result(path)
    saved = load_result(path)
    assert (saved.settings, saved.provenance, saved.cell) == (result.settings, result.provenance, (2, 3))
    assert saved.is_reproduced_by(result.analysis)


def test_other_numbers_are_noticed(result, tmp_path):
    saved = load_result(saved_as(tmp_path / "r.json", result.to_dict()))
    other = bs.analyze(result.analysis.series, **OPTIONS | {"x_range": (5020, 5151)})
    assert "differ" in saved.comparison(other)


def test_an_open_ended_range_survives(tmp_path):
    result = result_of(write_spectrum(tmp_path / "star.csv"), x_range=(5100, np.inf))
    (tmp_path / "r.json").write_text(result.to_json())
    assert load_result(tmp_path / "r.json").settings == result.settings


def test_version_1_still_loads_and_gives_its_numbers():
    saved = load_result(FROZEN / "result.json")
    saved.check_file("star.csv", checksum(FROZEN / "star.csv"))
    series = bs.read(FROZEN / "star.csv", **saved.settings.read_keywords).segments[saved.settings.segment]
    analysis = bs.analyze(series, **asdict(saved.settings.options))
    assert (saved.settings.options.x_range, saved.cell, series.y_unit) == ((5002, 5028), (1, 2), "Jy")
    np.testing.assert_allclose(analysis.grid.sigma.ravel(), saved.grid, rtol=1e-9)
    assert saved.has_old_rule and saved.is_reproduced_by(analysis)
    stored, now = (format_measurement(each.sigma, each.error) for each in (saved, analysis.verdict))
    assert all(text in saved.comparison(analysis) for text in ("corrected", stored, now))
    other = bs.analyze(series, **asdict(saved.settings.options) | {"x_range": (5002, 5020)})
    assert not saved.is_reproduced_by(other)


def test_another_verdict_of_the_same_rule_is_noticed(result, tmp_path):
    document = result.to_dict()
    document["verdict"]["sigma"] *= 1.01
    assert not load_result(saved_as(tmp_path / "r.json", document)).is_reproduced_by(result.analysis)


def test_a_newer_version_asks_for_an_upgrade(result, tmp_path):
    with pytest.raises(bs.InputError, match=r"version 2.*Upgrade"):
        load_result(saved_as(tmp_path / "r.json", result.to_dict() | {"schema": 2}))


@pytest.mark.parametrize(
    "text", ["", "[1]", '{"a": 1}', '{"schema": 1, "verdict"', '{"schema": 1}', "[" * 10**5]
)
def test_other_json_is_refused(tmp_path, text):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(bs.InputError):
        load_result(tmp_path / "r.json")


def test_data_are_not_taken_for_a_result(tmp_path):
    assert not is_saved_result(write_spectrum(tmp_path / "star.json"))


@given(st.data())
def test_an_edited_result_loads_or_says_why_not(result, tmp_path_factory, data):
    document = result.to_dict()
    holder = document[data.draw(st.sampled_from(["input", "options", "view", "verdict", "software", "grid"]))]
    value = data.draw(st.sampled_from([None, True, -1, 10**400, 1.5, "x", [], [[1], "a"], {"a": 1}]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = value
    try:
        saved = load_result(saved_as(tmp_path_factory.mktemp("edited") / "r.json", document))
    except bs.InputError as error:
        assert str(error).endswith(".")
    else:
        assert saved.comparison(result.analysis).startswith("Restored")
