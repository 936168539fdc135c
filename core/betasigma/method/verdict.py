"""What a rule concludes from a grid."""

from dataclasses import dataclass
from enum import StrEnum

# The version of the rule behind the headline verdict. What was stored without one is from the first.
RULE = 2
FIRST_RULE = 1


class Status(StrEnum):
    CONSISTENT = "consistent"
    TENTATIVE = "tentative"
    INCONSISTENT = "inconsistent"
    INSUFFICIENT = "insufficient"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A value with its 1-sigma error and its cell, or the reason why there is none."""

    status: Status
    reason: str
    sigma: float | None = None
    error: float | None = None
    order: int | None = None
    jump: int | None = None
    upper_limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class PublishedVerdict(Verdict):
    """The paper's verdict, with the (N, j) cells that its search stood on."""

    path: tuple[tuple[int, int], ...] = ()
