"""The sidebar: which data, how they were read, the range, and the options."""

import math
from typing import Any

from betasigma.errors import InputError
from betasigma.options import ESTIMATORS, MAX_JUMP, MAX_ORDER, SAMPLES, SAMPLINGS
from betasigma.simulate import EXAMPLES
from betasigma_app.group_files import GroupPicker
from betasigma_app.page import arrival
from betasigma_app.page.fragment import Templated
from betasigma_app.page.link import SMALLEST_GRID
from betasigma_app.page.state import State
from betasigma_app.page.views import wording
from betasigma_app.upload import UploadBox

CHOICES = {
    "estimator": ESTIMATORS,
    "sample": SAMPLES,
    "sampling": SAMPLINGS,
    "max_order": range(SMALLEST_GRID[0], MAX_ORDER + 1),
    "max_jump": range(SMALLEST_GRID[1], MAX_JUMP + 1),
}
MAIN_COLUMNS = ("hdu", "x", "y", "error", "quality_policy")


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


class ControlsView(Templated):
    template = "controls"
    styles = ("controls",)

    def __init__(self, state: State, **layout: Any) -> None:
        group = state.visit.group
        pickers: list[Any] = [UploadBox(state.visit, arrival.Uploads(state).receive, margin=0)]
        if group is not None:
            pickers.append(GroupPicker(group, lambda name: arrival.open_group_file(state, name), margin=0))
        super().__init__(state, *pickers, **layout)
        self._typed: tuple[float, float] | None = None
        self.follow(self.update, "source", "analysis", "awaited")
        state.param.watch(lambda _: self._put_back(), "notices")

    def update(self) -> None:
        state, dataset = self.state, self.state.source.dataset
        choices = dict(dataset.choices) if dataset else {}
        self.draw(
            source=state.source,
            examples=EXAMPLES,
            has_group=state.visit.group is not None,
            columns={key: choice for key, choice in choices.items() if key in MAIN_COLUMNS},
            reading={key: choice for key, choice in choices.items() if key not in MAIN_COLUMNS},
            ends=self._ends(),
            limits=[f"{limit:.10g}" for limit in state.trace.limits],
            options=state.options,
            choices=CHOICES,
            analysis=state.analysis,
            words=wording,
        )

    def _ends(self) -> list[str]:
        """The ends stay in the fields where they were typed, even while the first is above the second."""
        x_range = self.state.options.x_range
        if x_range is None:
            return ["", ""]
        as_typed = self._typed is not None and sorted(self._typed) == sorted(x_range)
        return [written(end) for end in (self._typed if as_typed and self._typed else x_range)]

    def _put_back(self) -> None:
        if self.state.notices:
            self.update()
            self.fragment.revision += 1

    def do_example(self, key: str) -> None:
        if key in EXAMPLES:
            self.state.open_example(key)

    def do_segment(self, index: str) -> None:
        self.state.choose_segment(int(index))

    def do_read(self, change: list[str]) -> None:
        self.state.set_read_option(*change)

    def do_reread(self, _: str) -> None:
        self.state.restore(read_options={}, segment=None, options=None)

    def do_option(self, change: list[str]) -> None:
        name, text = change
        self.state.set_options(**{name: next(value for value in CHOICES[name] if str(value) == text)})

    def do_range(self, texts: list[str]) -> None:
        first, last = self.state.trace.limits
        try:
            self._typed = parse_end(texts[0], first), parse_end(texts[1], last)
        except InputError as error:
            self.state.notify(str(error), "error")
            return
        self.state.set_options(x_range=self._typed if "".join(texts).strip() else None)

    def do_reset(self, _: str) -> None:
        self.state.set_options(x_range=None)
