"""The server's CPU for the main page before and after the Learn tab is loaded, and for each lesson."""

import statistics
import time

from bokeh.document import Document

from betasigma_app.page import State, build_page
from betasigma_app.visit import Visit

ROUNDS = 30


def cpu_seconds(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def main_page_cost():
    return statistics.median(
        cpu_seconds(lambda: build_page(Visit()).get_root(Document())) for _ in range(ROUNDS)
    )


def lesson_costs():
    from betasigma_app.learn.tab import LearnTab

    state = State()
    tab = LearnTab(state)
    tab.fragment.get_root(Document())
    keys = [*tab.keys[1:], tab.keys[0]]
    return {key: cpu_seconds(lambda key=key: state.open_lesson(key)) for key in keys}


def main():
    before = main_page_cost()
    lesson_costs()
    lessons = lesson_costs()
    after = main_page_cost()
    print(f"Main page with Learn loaded, over without: {after / before:.2f} (target: 1, within the noise)")
    print(f"  without: {1000 * before:.0f} ms; with: {1000 * after:.0f} ms")
    for key, seconds in lessons.items():
        print(f"Opening {key}: {1000 * seconds:.0f} ms")


if __name__ == "__main__":
    main()
