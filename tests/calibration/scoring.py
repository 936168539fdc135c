"""Run a family's trials, and hold the result against the targets."""

import math
import zlib
from dataclasses import dataclass

from betasigma import Status
from betasigma.simulate import score
from betasigma.simulate.trials import run_trial
from tests.calibration.families import EVERY_FAMILY, FAMILIES, HOPELESS


@dataclass(frozen=True)
class Result:
    name: str
    size: int
    scores: dict
    consistent: float
    gross: float

    @property
    def ours(self):
        return self.scores["Our verdict"]

    @property
    def width_over_ideal(self):
        return self.ours.width * math.sqrt(2 * self.size)

    def misses(self, slack=0.0):
        """The targets that are not met. `slack` is the sampling error allowed in a short run."""
        if self.name in HOPELESS:
            checks = {"at most 10% consistent": self.consistent <= 0.1 + slack}
        else:
            checks = {
                "coverage of 90%": self.ours.coverage >= 0.9 - slack,
                "at most 1% grossly wrong": self.gross <= 0.01 + slack / 2,
            }
            if self.size >= 3000 and FAMILIES[self.name].shelf:
                checks |= self._large_sample_checks(slack)
        return [target for target, met in checks.items() if not met]

    def _large_sample_checks(self, slack):
        return {
            "a value in 85%": self.ours.given >= 0.85 - slack,
            "70% consistent": self.consistent >= 0.7 - slack or not FAMILIES[self.name].checkable,
            "a median error of 10%": self.ours.width <= 0.1,
            "2.5 times the ideal error": self.name != "White noise" or self.width_over_ideal <= 2.5,
        }


def is_grossly_wrong(truth, sigma, error, upper_limit):
    if sigma is None:
        return upper_limit is not None and upper_limit < truth
    return max(sigma / truth, truth / sigma) > 1.5 and abs(sigma - truth) > 3 * error


def _is_gross(trial):
    return is_grossly_wrong(trial.sigma, *(trial.estimates["Our verdict"] or (None, None)), trial.upper_limit)


def run_family(name, size, trials):
    family = EVERY_FAMILY[name]
    seeds = ([zlib.crc32(name.encode()), size, index] for index in range(trials))
    finished = [run_trial(family.simulate(size, seed)) for seed in seeds]
    consistent = sum(trial.status is Status.CONSISTENT for trial in finished) / trials
    return Result(name, size, score(finished), consistent, sum(map(_is_gross, finished)) / trials)
