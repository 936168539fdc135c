"""Work that goes wrong on purpose. Workers import it, so it has a module of its own."""

import os
import signal

from betasigma.survey import Row


def die_if_named_so(path):
    if path.name == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    if path.name == "exits":
        os._exit(3)
    return [Row(file=str(path), status="consistent", reason=str(os.getpid()))]
