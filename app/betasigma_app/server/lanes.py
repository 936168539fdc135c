"""Two lanes for work off the event loop, so that one visitor's huge file does not slow the others."""

import asyncio
import os
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

LARGE_JOB_POINTS = 50_000
SLOW_LANE_NICENESS = 5


def _lower_priority() -> None:
    # Only Linux gives each thread a priority of its own.
    if sys.platform == "linux":
        thread = threading.get_native_id()
        os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + SLOW_LANE_NICENESS)


_quick = ThreadPoolExecutor(2, "quick")
_slow = ThreadPoolExecutor(max(4, os.cpu_count() or 1), "slow", initializer=_lower_priority)


async def run(function: Callable[[], T], *, points: int) -> T:
    if points >= LARGE_JOB_POINTS:
        return await run_slow(function)
    return await asyncio.get_running_loop().run_in_executor(_quick, function)


async def run_slow(function: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_slow, function)
