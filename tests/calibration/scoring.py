"""Run a family's trials, and hold the result against the targets."""

import math
import zlib
from dataclasses import dataclass

from betasigma import Status
from betasigma.options import DEFAULT_ESTIMATOR
from betasigma.simulate import score
from betasigma.simulate.trials import run_trial
from tests.calibration.families import BEYOND_DESIGN, EVERY_FAMILY, FAMILIES, HOPELESS


@dataclass(frozen=True)
class Result:
    name: str
    size: int
    scores: dict
    consistent: float

    @property
    def ours(self):
        return self.scores["Our verdict"]

    @property
    def width_over_ideal(self):
        return self.ours.width * math.sqrt(2 * self.size)

    def misses(self, slack=0.0):
        """The targets that are not met. `slack` is the sampling error allowed in a short run."""
        if self.name in BEYOND_DESIGN:
            return []
        if self.name in HOPELESS:
            checks = {"at most 10% consistent": self.consistent <= 0.1 + slack}
        else:
            checks = {"coverage of 90%": self.ours.coverage >= 0.9 - slack}
            if self.size >= 3000:
                checks |= self._large_sample_checks(slack)
        return [target for target, met in checks.items() if not met]

    def _large_sample_checks(self, slack):
        return {
            "a value in 85%": self.ours.given >= 0.85 - slack,
            "70% consistent": self.consistent >= 0.7 - slack or not FAMILIES[self.name].checkable,
            "a median error of 10%": self.ours.width <= 0.1,
            "2.5 times the ideal error": self.name != "White noise" or self.width_over_ideal <= 2.5,
        }


def run_family(name, size, trials, estimator=DEFAULT_ESTIMATOR):
    family = EVERY_FAMILY[name]
    seeds = ([zlib.crc32(name.encode()), size, index] for index in range(trials))
    finished = [run_trial(family.simulate(size, seed), estimator) for seed in seeds]
    consistent = sum(trial.status is Status.CONSISTENT for trial in finished) / trials
    return Result(name, size, score(finished), consistent)
