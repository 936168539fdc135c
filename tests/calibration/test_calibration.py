"""A short, seeded version of `make calibrate`."""

import pytest

from tests.calibration.families import FAMILIES, HOPELESS
from tests.calibration.scoring import run_family

TRIALS = 60


@pytest.mark.parametrize("size", [300, 3000])
@pytest.mark.parametrize("name", FAMILIES | HOPELESS)
def test_family_meets_the_targets(name, size):
    # One binomial error of a share of 80% in this many trials.
    assert run_family(name, size, TRIALS).misses(slack=0.05) == []


def test_the_published_rule_misses_where_ours_holds():
    result = run_family("Line-rich, FWHM 4-12", 3000, TRIALS)
    assert result.scores["Published rule"].coverage < 0.8 < result.ours.coverage
