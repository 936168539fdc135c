"""What the Learn tab costs the server: for each lesson, and for those who only open the main page."""

import asyncio
import time

import psutil
from playwright.sync_api import expect, sync_playwright

from tests.app.server.running import running_server
from tests.benchmarks.load_clients import Visitor
from tests.browser.harness import launch_chromium
from tests.browser.learning import STOPS, open_lesson, turn_to

ROUNDS = 40


def cpu_seconds(server):
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])


def go_through_the_lessons(server):
    expect.set_options(timeout=120_000)
    with sync_playwright() as playwright:
        page = launch_chromium(playwright).new_page()
        open_lesson(page, server.url, STOPS[0])
        for key in [*STOPS[1:], STOPS[0]]:
            before = cpu_seconds(server)
            turn_to(page, key)
            print(f"Server CPU to open {key}: {cpu_seconds(server) - before:.2f} s")
        before, start = cpu_seconds(server), time.perf_counter()
        turn_to(page, "simulator")
        page.get_by_role("button", name="Repeat 200 times").click()
        expect(page.get_by_text("200 of 200")).to_be_visible()
        print(
            f"200 trials: {cpu_seconds(server) - before:.1f} s of CPU in {time.perf_counter() - start:.1f} s"
        )


async def visit_in_turn(servers, rounds):
    """Each server's CPU for one visit to the main page."""
    before = [cpu_seconds(server) for server in servers]
    for server in servers * rounds:
        visitor = await Visitor().arrive(server.url)
        await visitor.leave()
    return [(cpu_seconds(server) - start) / rounds for server, start in zip(servers, before, strict=True)]


def main():
    with running_server() as plain, running_server() as teaching:
        go_through_the_lessons(teaching)
        asyncio.run(visit_in_turn([plain, teaching], 3))
        without, with_learn = asyncio.run(visit_in_turn([plain, teaching], ROUNDS))
    print(f"Main page: {1000 * without:.0f} ms if Learn was never loaded, {1000 * with_learn:.0f} ms after")
    print(f"Ratio: {with_learn / without:.2f} (target: 1, within the noise)")


if __name__ == "__main__":
    main()
