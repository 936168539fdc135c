"""The typed range, and how many points it leaves. Unlike the other controls, it follows every drag."""

import math
from typing import Any

from betasigma.errors import InputError
from betasigma_app.page.fragment import Form
from betasigma_app.page.state import State


def parse_end(text: str, default: float) -> float:
    """One end of a typed range. Empty means the end of the data."""
    try:
        value = float(text.replace("−", "-")) if text.strip() else default
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"“{text[:40]}” is not a number. Type each end of the range like 5012.5 or 1.2e4.")
    return value


def written(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


class RangeView(Form):
    template = "range"
    styles = ("controls",)

    def __init__(self, state: State, **layout: Any) -> None:
        super().__init__(state, **layout)
        self._typed: tuple[float, float] | None = None
        self._complaint = ""
        self.follow(self.update, "analysis")

    def update(self) -> None:
        limits = [f"{limit:.10g}" for limit in self.state.trace.limits]
        self.draw(ends=self._ends(), limits=limits, analysis=self.state.analysis)

    def _ends(self) -> list[str]:
        """The ends stay in the fields where they were typed, even while the first is above the second."""
        x_range = self.state.options.x_range
        if x_range is None:
            return ["", ""]
        as_typed = self._typed is not None and sorted(self._typed) == sorted(x_range)
        return [written(end) for end in (self._typed if as_typed and self._typed else x_range)]

    def do_range(self, texts: list[str]) -> None:
        first, last = self.state.trace.limits
        try:
            self._typed = parse_end(texts[0], first), parse_end(texts[1], last)
        except InputError as error:
            self._complaint = str(error)
            self.state.notify(self._complaint, "error")
            return
        self.state.notices = tuple(each for each in self.state.notices if each.text != self._complaint)
        self.state.set_options(x_range=self._typed if "".join(texts).strip() else None)

    def do_reset(self, _: str) -> None:
        self.state.set_options(x_range=None)
