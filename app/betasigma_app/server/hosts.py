"""The names that the server answers to.

Checking them stops a foreign web page from reaching the server through a visitor's browser.
"""

import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

EVERY_INTERFACE = ("0.0.0.0", "::")


def _as_address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _as_address(name)
    return name == "localhost" if address is None else address.is_loopback


def host_name(text: str) -> str:
    """The bare name in "Example.org:8443" or "https://example.org/path"; empty if there is none."""
    try:
        return (urlsplit(text if "//" in text else f"//{text}").hostname or "").rstrip(".")
    except ValueError:
        return ""


class Hosts:
    def __init__(self, address: str, public: Iterable[str]) -> None:
        self._public = set(public)
        self._names = {"localhost", address.lower(), *self._public}
        if address in EVERY_INTERFACE:
            self._names.add(socket.gethostname().lower())

    def allows(self, host: str) -> bool:
        """Any port passes, so that tunnels work. So does a bare address, which nobody can redirect."""
        name = host_name(host)
        return name in self._names or _as_address(name) is not None

    def allows_origin(self, origin: str, host: str) -> bool:
        """Whether a request comes from one of this server's own pages."""
        return origin.partition("://")[2].lower() == host.lower() or host_name(origin) in self._public
