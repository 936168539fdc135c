"""The choices behind an analysis, validated once."""

import math
from dataclasses import dataclass
from numbers import Integral

from betasigma.errors import InputError

ESTIMATORS = ("biweight", "robust", "robust-centred", "mv", "mv-centred")
SAMPLES = ("shifted", "independent")
SAMPLINGS = ("auto", "even", "uneven")
DEFAULT_ESTIMATOR = "biweight"
MAX_ORDER = 20
MAX_JUMP = 20


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `analyze`. The range is stored low end first."""

    x_range: tuple[float, float] | None = None
    max_order: int = 7
    max_jump: int = 5
    estimator: str = DEFAULT_ESTIMATOR
    sample: str = "shifted"
    sampling: str = "auto"

    def __post_init__(self) -> None:
        object.__setattr__(self, "x_range", _ordered_range(self.x_range))
        object.__setattr__(self, "max_order", whole_number("max_order", self.max_order, 0, MAX_ORDER))
        object.__setattr__(self, "max_jump", whole_number("max_jump", self.max_jump, 1, MAX_JUMP))
        require_choice("estimator", self.estimator, ESTIMATORS)
        require_choice("sample", self.sample, SAMPLES)
        require_choice("sampling", self.sampling, SAMPLINGS)


def whole_number(name: str, value: object, low: int, high: float = math.inf) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and low <= int(value) <= high:
        return int(value)
    bounds = f"of at least {low}" if math.isinf(high) else f"from {low} to {high}"
    raise InputError(f"{name} must be a whole number {bounds}, but it is {value!r}.")


def require_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"There is no {name} {value!r}; choose one of {', '.join(choices)}.")


def _ordered_range(ends: tuple[float, float] | None) -> tuple[float, float] | None:
    if ends is None:
        return None
    problem = f"x_range must be two numbers in the units of x, such as (4620, 4740), but it is {ends!r}."
    try:
        low, high = sorted(float(end) for end in ends)
    except (TypeError, ValueError) as error:
        raise InputError(problem) from error
    if math.isnan(low) or math.isnan(high) or isinstance(ends, str):
        raise InputError(problem)
    return low, high
