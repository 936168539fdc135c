"""Settings for a process that does nothing but serve. A notebook's kernel is left as it is."""

import ctypes
import gc
import platform
import sys
from contextlib import closing

from bokeh.settings import settings as bokeh_settings

from betasigma_app.server.session import independent_page
from betasigma_app.visit import Visit

_M_MMAP_THRESHOLD, _M_TRIM_THRESHOLD = -3, -1
LARGE_ARRAY_BYTES = 4 << 20


def tune_process() -> None:
    _warm_up()
    # A check for developers, which walks the whole page again for each visitor.
    bokeh_settings.perform_document_validation = False
    # Collections stop every visitor, so spare them the libraries, and run them less often.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)
    # The event loop waits this long for the interpreter whenever a thread is parsing a large file.
    sys.setswitchinterval(0.001)
    _return_large_arrays_to_the_system()


def _warm_up() -> None:
    """Compute the first example and compile the templates before anyone is waiting."""
    with closing(Visit()) as visit:
        independent_page(visit)


def _return_large_arrays_to_the_system() -> None:
    """Left alone, glibc learns to keep freed blocks of up to 32 MB, in a separate pool for each thread."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_MMAP_THRESHOLD, LARGE_ARRAY_BYTES)
        libc.mallopt(_M_TRIM_THRESHOLD, 2 * LARGE_ARRAY_BYTES)
