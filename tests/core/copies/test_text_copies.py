"""Delimited text in each layout that the readers know."""

import gzip
import io
import subprocess
import sys

import numpy as np
import pytest
from astropy.io import ascii

import betasigma as bs
from betasigma.copies import write_copy
from betasigma.readers import ReadOptions
from tests.core.copies.checks import NAME, check_lines_kept, copied, round_trip, telling_errors, unpacked
from tests.core.readers.files import base

X, Y = base(60)


def rows(form):
    return [
        form.format(x=f"{x:.2f}", y=f"{y:.3f}", again=f"{X[n % 20]:.2f}", band="gri"[n % 3], n=n)
        for n, (x, y) in enumerate(zip(X, Y, strict=True))
    ]


def with_lines(lines, *extra):
    return [*lines[:20], *extra, *lines[20:]]


GROWING = {
    "csv": ["wave,flux,err", *rows("{x},{y},0.5")],
    "no errors": ["wave,flux", *rows("{x},{y}")],
    "tsv": ["wave\tflux", *rows("{x}\t{y}")],
    "bars": ["wave|flux", *rows("{x}|{y}")],
    "spaces": ["# A star", "# wave flux", *rows("  {x}   {y}"), "# the end"],
    "commas in the comment": ["# wave, flux", *rows("{x} {y}")],
    "names with spaces": ["Wave length  Flux density", *rows("{x} {y}")],
    "no names": rows("{x} {y} 0.5"),
    "no names, commas": rows("{x},{y}"),
    "title of three words": ["# my best star", *rows("{x} {y}")],
    "numbered names": ["# 1 WAVE [nm]", "# 2 FLUX [Jy]", *rows("{x} {y}")],
    "one column": rows("{y}"),
    "one named column": ["flux", *rows("{y}")],
    "one column of decimal commas": ["flux", *(row.replace(".", ",") for row in rows("{y}1"))],
    "rdb": ["jdb\trv", "N\tN", *rows("{x}\t{y}")],
    "rdb with a rule": ["jdb\trv", "---\t--", *rows("{x}\t{y}")],
    "units": ["Title", "wave,flux", "nm,Jy", *rows("{x},{y}"), "", "Saved by hand"],
    "decimal commas": ["wave;flux", *(row.replace(".", ",") for row in rows("{x};{y}"))],
    "quoted decimal commas": ["wave,flux", *(row.replace(".", ",") for row in rows('"{x}","{y}"'))],
    "bands": ["time,mag,band", *rows("{x},1{n}e-1,{band}")],
    "restarts": ["wave,flux", *rows("{again},{y}")],
    "wide": ["g_time,g_flux,bp_time,bp_flux", *rows("{x},{y},{x},{y}1")],
    "quotes": ["wave,flux,note", *rows('{x},{y},"a, ""b"" {n}"')],
    "trailing commas": ["wave,flux,", *rows("{x},{y},")],
    "row names": ['"wave" "flux"', *rows('"{n}" {x} {y}')],
    "fewer names": ["time flux", *rows("{x} {y} 0.5 7")],
    "dates": ["date flux", *(f"2024-01-01 10:{n:02d}:00 {y:.3f}" for n, y in enumerate(Y))],
    "comments inside": ["wave flux", *with_lines(rows("{x} {y}"), "", "# a gap", "   ")],
    "repeated names": ["wave,flux", *with_lines(rows("{x},{y}"), "wave,flux", "% a gap")],
    "ragged": [
        "wave,flux,err",
        *with_lines(rows("{x},{y},0.5"), "5001.95,1", "5001.96,1,2,3", "5001.97,x,1"),
    ],
    "ragged spaces": ["wave flux err", *with_lines(rows("{x} {y} 0.5"), "1 2", "1 2 3 4")],
    "sideways": ["# saved", " ".join(map(str, X)), " ".join(map(str, Y))],
    "sideways, one line": [",".join(map(str, Y))],
    "sideways, six lines": [" ".join(map(str, values)) for values in (X, Y, Y / 100, Y, Y, Y)],
}


@pytest.mark.parametrize("layout", GROWING)
def test_lines_only_grow(layout, path, tmp_path):
    path.write_text("\n".join(GROWING[layout]) + "\n")
    copy = round_trip(path, tmp_path, readable=not layout.startswith("ragged"))
    check_lines_kept(path, copy)


def test_wide_columns_each_get_their_own(path, tmp_path):
    path.write_text("\n".join(GROWING["wide"]))
    table, errors = ascii.read(round_trip(path, tmp_path)), telling_errors(bs.read(path))
    np.testing.assert_allclose([table[f"{NAME}_G"], table[f"{NAME}_BP"]], errors)


def test_bands_are_interleaved_as_in_the_file(path, tmp_path):
    path.write_text("\n".join(GROWING["bands"]))
    table = ascii.read(copied(path, tmp_path / "copy", [np.full(20, 1.0), None, np.arange(20.0)]))
    np.testing.assert_array_equal(table[NAME][:6], [1, np.nan, 0, 1, np.nan, 1])


@pytest.mark.parametrize(
    ("usual", "odd", "expected"),
    [
        ("{x} {y}", "5001.95 100.000  # cloud", "5001.95 100.000 0.021  # cloud"),
        ("{x},{y}", "5001.95,100.000 # cloud", "5001.95,100.000,0.021 # cloud"),
        ("{x} {y}", "5001.95 100.000 cloud", "5001.95 100.000 0.021 cloud"),
        ("{x} {y} ok{n}", "5001.95 100.000 thin cloud", '5001.95 100.000 "thin cloud" 0.021'),
        ("{x} {y} ok{n}", "5001.95 100.000", '5001.95 100.000 "" 0.021'),
        ("{x},{y},0.5", "5001.95,100.000", "5001.95,100.000,,0.021"),
        ("{x} 1{n:02d}.000 0.5", "5001.95         0.5", "5001.95 nan 0.5 0.021"),
    ],
)
def test_an_odd_row_gets_its_value_in_the_right_column(usual, odd, expected, path, tmp_path):
    path.write_text("\n".join(with_lines(rows(usual), odd)))
    assert expected in round_trip(path, tmp_path).read_text().splitlines()


def test_units_and_types_are_given(path, tmp_path):
    for layout, expected in (("units", "nm,Jy,Jy"), ("rdb", "N\tN\tN")):
        path.write_text("\n".join(GROWING[layout]))
        assert expected in round_trip(path, tmp_path).read_text().splitlines()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encoding_and_line_ends_are_kept(encoding, end, path, tmp_path):
    path.write_bytes(end.join(["# Ångström\u00a0star", *GROWING["csv"], ""]).encode(encoding))
    copy = round_trip(path, tmp_path).read_bytes()
    assert copy[:8] == path.read_bytes()[:8]
    lines = copy.decode(encoding).split(end)
    assert lines[:2] == ["# Ångström\u00a0star", f"wave,flux,err,{NAME}"]
    assert len(lines) == 63


def test_gzip_stays_gzip(path, tmp_path):
    path.write_bytes(gzip.compress("\n".join(GROWING["csv"]).encode()))
    copy = round_trip(path, tmp_path)
    assert unpacked(copy) != copy.read_bytes()


def test_the_readings_choices_are_followed(path, tmp_path):
    path.write_text("\n".join(GROWING["bands"]))
    table = ascii.read(round_trip(path, tmp_path, segment_by="none", x="row number"))
    np.testing.assert_allclose(table[NAME][4:], np.arange(5, 61) / 1000)


@pytest.mark.parametrize("errors", [[], [np.ones(59)], [np.ones(60), None]])
def test_errors_for_other_rows_are_refused_before_writing(errors, path):
    path.write_text("\n".join(GROWING["csv"]))
    stream = io.BytesIO()
    with pytest.raises(bs.InputError, match="do not match the file's rows"):
        write_copy(stream, path, ReadOptions(), errors)
    assert not stream.getvalue()


def test_errors_never_replace_the_values(path, tmp_path):
    path.write_text("\n".join(GROWING["csv"]))
    with pytest.raises(bs.InputError, match="Choose another y"):
        copied(round_trip(path, tmp_path), tmp_path / "second", [np.ones(60)], y=NAME)


def test_a_copy_that_would_not_open_is_refused(path, tmp_path, monkeypatch):
    path.write_text("\n".join(GROWING["csv"]))
    monkeypatch.setattr("betasigma.readers.limits.COLUMNS", 3)
    with pytest.raises(bs.InputError, match=r"would not open .*3 columns"):
        copied(path, tmp_path / "copy", [np.ones(60)])


def test_importing_loads_no_large_library():
    code = "import sys, betasigma.copies; print({'astropy', 'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
