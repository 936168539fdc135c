import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from betasigma.results.cells import from_fits_cell, from_text_cell, printable, to_fits_cell, to_text_cell

AWKWARD = st.text(alphabet=st.sampled_from("=+-@',; \\xu41\t\nσ\udcff😀"), max_size=12)


@given(AWKWARD)
@example("'=1")
@example("\\x41")
@example("\\\n")
def test_every_text_comes_back(text):
    assert from_text_cell(to_text_cell(text)) == text
    assert from_fits_cell(to_fits_cell(text) + "   ") == text


@given(AWKWARD)
def test_no_cell_starts_a_formula_wherever_a_spreadsheet_splits(text):
    parts = re.split("[,;\t\n]", to_text_cell(text))
    assert not any(part.startswith(("=", "+", "-", "@")) for part in parts)


@given(AWKWARD)
def test_fits_cells_are_printable_ascii(text):
    assert re.fullmatch("[ -~]*", to_fits_cell(text))


@pytest.mark.parametrize(
    "text", ["data/HD 209458.fits", "e-/s", "C:\\data\\star.fits", "σ = 7.2 ± 0.1, N = 1"]
)
def test_ordinary_text_is_left_alone(text):
    assert to_text_cell(text) == text


def test_terminal_codes_are_shown_and_not_obeyed():
    assert printable("a\x1b[2Jb\n") == "a\\x1b[2Jb\\x0a"
