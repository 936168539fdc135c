"""Settings for a process that does nothing but serve. A notebook's kernel is left as it is."""

import ctypes
import gc
import platform
import sys
import threading
from contextlib import closing

import panel as pn
from bokeh.settings import settings as bokeh_settings
from tornado.ioloop import PeriodicCallback

from betasigma_app.internals import shortcuts
from betasigma_app.page import build_page
from betasigma_app.visit import Visit

_M_MMAP_THRESHOLD, _M_TRIM_THRESHOLD, _M_ARENA_MAX = -3, -1, -8
LARGE_ARRAY_BYTES = 4 << 20
COLLECT_MILLISECONDS = 4000
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def tune_process() -> None:
    _return_freed_memory_to_the_system()
    for shortcut in shortcuts():
        setattr(*shortcut)
    _warm_up()
    # A check for developers, which walks the whole page again for each visitor.
    bokeh_settings.perform_document_validation = False
    # Collections stop every visitor, so spare them the libraries, and run them less often.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    # The event loop waits this long for the interpreter whenever a thread is parsing a large file.
    sys.setswitchinterval(0.001)
    _collect_after_departures()
    threading.Thread(target=_prepare_lessons, daemon=True).start()


def _warm_up() -> None:
    """Compute the first example and compile the templates before anyone is waiting."""
    with closing(Visit()) as visit:
        build_page(visit)


def _prepare_lessons() -> None:
    from betasigma_app.learn import prepare_lessons

    prepare_lessons()


def _return_freed_memory_to_the_system() -> None:
    """Left alone, glibc learns to keep freed blocks of up to 32 MB, in a separate pool for each thread."""
    if _GLIBC is not None:
        _GLIBC.mallopt(_M_MMAP_THRESHOLD, LARGE_ARRAY_BYTES)
        _GLIBC.mallopt(_M_TRIM_THRESHOLD, 2 * LARGE_ARRAY_BYTES)
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


def _collect_after_departures() -> None:
    """A page is full of cycles, and Panel puts off its own collection while visitors keep leaving."""
    due = False

    def note_departure(session_context: object) -> None:
        nonlocal due
        due = True

    def collect() -> None:
        nonlocal due
        if due:
            due = False
            gc.collect()
            if _GLIBC is not None:
                _GLIBC.malloc_trim(0)

    pn.state.on_session_destroyed(note_departure)
    PeriodicCallback(collect, COLLECT_MILLISECONDS).start()
