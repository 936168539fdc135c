"""What is done to every response on its way out: protective headers, and compression of static files."""

import gzip
from typing import ClassVar

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.web import OutputTransform

# Bokeh and Panel run inline and generated scripts, but nothing needs another host.
PROTECTIVE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Server": "betasigma",
}
_COMPRESSIBLE = ("text/", "application/javascript", "application/x-javascript", "image/svg+xml")


class Protect(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.update(PROTECTIVE_HEADERS)
        return status_code, headers, chunk


class CompressOnce(OutputTransform):
    """Gzip each static file once. Tornado's own transform would redo megabytes for every new visitor."""

    _by_etag: ClassVar[dict[str, bytes]] = {}

    def __init__(self, request: HTTPServerRequest) -> None:
        self._active = (
            request.method == "GET"
            and ("/static/" in request.path or "/components/" in request.path)
            and "gzip" in request.headers.get("Accept-Encoding", "")
        )
        self._etag = ""
        self._chunks: list[bytes] = []

    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        self._etag = headers.get("Etag", "")  # A hash of the file's content.
        compressible = headers.get("Content-Type", "").startswith(_COMPRESSIBLE)
        self._active = self._active and status_code == 200 and compressible and bool(self._etag)
        if self._active:
            headers["Content-Encoding"] = "gzip"
            headers["Vary"] = "Accept-Encoding"
            headers.pop("Content-Length", None)
        return status_code, headers, self.transform_chunk(chunk, finishing)

    def transform_chunk(self, chunk: bytes, finishing: bool) -> bytes:
        if not self._active:
            return chunk
        if self._etag not in self._by_etag:
            self._chunks.append(chunk)
            if finishing:
                self._by_etag[self._etag] = gzip.compress(b"".join(self._chunks), 6)
        return self._by_etag[self._etag] if finishing else b""


RESPONSE_TRANSFORMS = (Protect, CompressOnce)
