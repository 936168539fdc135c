"""The server's log: one line an event on stderr, with anything that could be a secret removed."""

import logging
import re
from importlib import import_module

log = logging.getLogger("betasigma.server")

# Tornado and Bokeh quote URLs and session tokens in their own errors.
_SECRETS = re.compile(r"(?<=/visit/)[\w-]+|(?<=\S\?)[^\s'\"]*=[^\s'\"]*|(?<![\w/-])[A-Za-z0-9-][\w-]{42,}")


class RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRETS.sub("[hidden]", super().format(record))


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(RedactingFormatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    log.setLevel(level)


def adopt_library_logs() -> None:
    """Send the libraries' records through our handler."""
    for name in ("panel", "bokeh", "astropy"):
        import_module(name)  # Each sets up its logger on import, and astropy fails if that exists already.
        library = logging.getLogger(name)
        library.handlers.clear()
        library.propagate = True
        library.setLevel(logging.WARNING)
    # It quotes a provider's whole reply, tokens included; our login handler reports the failure instead.
    logging.getLogger("panel.auth").disabled = True
