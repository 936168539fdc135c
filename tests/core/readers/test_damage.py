"""A file that is cut or corrupted either loads or raises InputError, in one line."""

import contextlib
import gzip

import numpy as np
import openpyxl
import pytest
from astropy.io import fits
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st

import betasigma as bs
from tests.core.readers.files import base, image, multispec_cards, primary, table, write_fits

X, Y = base(40)
TABLE = Table(
    {
        "time": X.round(1),
        "flux": Y.round(3),
        "err": Y * 0 + 1,
        "flag": [0, 0, 0, 2] * 10,
        "band": ["g", "r"] * 20,
    }
)
TEXT_FORMS = ["csv", "basic", "rdb", "ecsv", "ipac", "mrt"]
KINDS = [
    *TEXT_FORMS,
    "dates",
    "votable",
    "binary votable",
    "workbook",
    "gzip",
    "table",
    "cells",
    "ragged",
    "ascii table",
    "log",
    "lookup",
    "multispec",
    "companions",
    "compressed",
]
TOKENS = [
    b"",
    b"0",
    b"-1",
    b"9999999999",
    b"1e999",
    b"nan",
    b"T",
    b"'",
    b'"',
    b"\n",
    b",",
    b" ",
    b"#",
    b"|",
    b"<",
    b"\xff",
]


def fits_hdus(kind):
    rows = np.array([Y, Y])
    chebyshev = "1 1 2 5000 0.1 40 0. 1 9 1. 0. 1 3 1. 40. 5000 20 0.5"
    spline = "2 2 2 5000 0.1 40 0. 1 9 1. 0. 3 1 1. 40. 800 820 850 870"
    ragged = [fits.Column(name, "PD()", array=[X, X[:30]]) for name in ("WAVE", "FLUX")]
    plain = [fits.Column("WAVE", "F10.3", array=X), fits.Column("FLUX", "E16.8", array=Y)]
    return {
        "table": [primary(TELESCOP="TESS"), table(dict(TABLE.columns), BJDREFI=2457000)],
        "cells": [
            table({"ORDER": [1, 2], "WAVE": [X, X], "FLUX": rows, "DQ": rows.astype(int) % 2}, SDQFLAGS=1)
        ],
        "ragged": [fits.BinTableHDU.from_columns(ragged)],
        "ascii table": [fits.TableHDU.from_columns(plain)],
        "log": [primary(Y, CTYPE1="WAVE-LOG", CUNIT1="nm", CRVAL1=500.0, CDELT1=0.1, CRPIX1=1.0)],
        "lookup": [primary(Y, CTYPE1="WAVE-TAB", PS1_0="AXIS", PS1_1="AT"), table({"AT": [X]}, "AXIS")],
        "multispec": [
            primary(
                np.array([rows, rows]),
                BANDID1="spectrum",
                BANDID2="sigma",
                **multispec_cards(chebyshev, spline),
            )
        ],
        "companions": [image(rows, "B_FLUX"), image(rows, "B_IVAR"), image(X, "B_WAVELENGTH")],
        "compressed": [fits.CompImageHDU(Y.astype(np.int32))],
    }[kind]


def make(kind, path):
    if kind in TEXT_FORMS or kind == "gzip":
        TABLE.write(path, format=f"ascii.{'csv' if kind == 'gzip' else kind}")
    elif kind == "dates":
        path.write_text("Datum;Mag\n" + "".join(f"{day}.03.2024 12:00;1{day},5\n" for day in range(1, 30)))
    elif "votable" in kind:
        TABLE.write(path, format="votable", tabledata_format="binary2" if "binary" in kind else "tabledata")
    elif kind == "workbook":
        workbook = openpyxl.Workbook()
        for row in [TABLE.colnames, *TABLE.as_array().tolist()]:
            workbook.active.append(row)
        workbook.save(path)
    else:
        write_fits(path, *fits_hdus(kind))
    return gzip.compress(path.read_bytes(), mtime=0) if kind == "gzip" else path.read_bytes()


@pytest.fixture(scope="module", params=KINDS)
def sample(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("damage") / "upload"
    whole = make(request.param, path)
    path.write_bytes(whole)
    assert bs.read(path).segments[0].good.any()
    return path, whole


def check(path, content):
    path.write_bytes(content)
    try:
        dataset = bs.read(path)
    except bs.InputError as refusal:
        assert str(refusal).isprintable()
        return
    for series in dataset.segments:
        assert series.x.shape == series.y.shape == series.good.shape == (series.y.size,)
        assert np.isfinite([series.x[series.good], series.y[series.good]]).all()


def corrupt(whole, seed):
    """A few changes, mostly where the file says something: not in a header's padding."""
    rng = np.random.default_rng(seed)
    content = bytearray(whole)
    places = np.flatnonzero(~np.isin(np.frombuffer(whole, np.uint8), [0, 32]))
    for at in rng.choice(places, rng.integers(1, 5)):
        token = TOKENS[rng.integers(len(TOKENS))] if rng.random() < 0.7 else rng.bytes(1)
        keeps_length = whole.startswith(b"SIMPLE") or rng.random() < 0.5
        start = max(0, at + 1 - len(token))
        content[start : at + 1 if keeps_length else start + rng.integers(9)] = token
    return bytes(content)


@given(st.floats(0, 1))
def test_cut_files(sample, share):
    path, whole = sample
    check(path, whole[: int(share * len(whole))])


@given(st.integers(0, 2**32))
def test_corrupted_files(sample, seed):
    path, whole = sample
    check(path, corrupt(whole, seed))


@given(st.data())
def test_any_offered_choice_loads_or_is_refused(sample, data):
    path, whole = sample
    path.write_bytes(whole)
    offered = {
        key: st.sampled_from(c.alternatives) for key, c in bs.read(path).choices.items() if c.alternatives
    }
    with contextlib.suppress(bs.InputError):
        assert bs.read(path, **data.draw(st.fixed_dictionaries({}, optional=offered))).segments


@given(st.binary(max_size=200) | st.text('0123456789.,;-eD \t\n"#|<:/an', max_size=200).map(str.encode))
def test_arbitrary_bytes(tmp_path_factory, content):
    check(tmp_path_factory.getbasetemp() / "arbitrary", content)
