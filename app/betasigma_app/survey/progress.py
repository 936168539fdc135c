"""One survey on the page, measured in short steps so that the visitor's other requests go in between."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from betasigma.results.settings import Settings
from betasigma.survey import Row
from betasigma_app.page.state import LARGE, State
from betasigma_app.survey.sources import Collection

STEP_SECONDS = 0.4
BYTES_PER_ROW = 2000


class Progress:
    """`rows` grows until `running` is False. A saved table starts with all of its rows."""

    def __init__(self, collection: Collection, settings: Settings, rows: Sequence[Row] = ()) -> None:
        self.collection = collection
        self.settings = settings
        self.rows = list(rows)
        self.members = collection.members
        self.done = 0
        self.running = bool(self.members)

    def run(self, state: State, on_change: Callable[[], None]) -> None:
        def advance(step: tuple[int, list[Row]]) -> None:
            if self.running:
                self.done += step[0]
                self.rows += step[1]
                self.running = self.done < len(self.members)
                self.run(state, on_change)

        def give_up() -> None:
            self.running = False
            on_change()

        on_change()
        if self.running:
            state.worker.submit(
                "survey", partial(self._step, state), advance, points=LARGE, urgent=False, undo=give_up
            )

    def _step(self, state: State) -> tuple[int, list[Row]]:
        deadline = time.monotonic() + STEP_SECONDS
        count, rows = 0, []
        for member in self.members[self.done :]:
            if not self.running or (count and time.monotonic() > deadline):
                break
            rows += self.collection.measure(member, self.settings)
            count += 1
        state.visit.reserve("survey", BYTES_PER_ROW * (len(self.rows) + len(rows)))
        return count, rows
