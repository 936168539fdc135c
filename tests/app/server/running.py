"""Start `betasigma serve` as a user would, on a free loopback port."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

SERVE = (sys.executable, "-m", "betasigma_app.cli", "serve")
ROOT = Path(__file__).parents[3]


def wait_until(condition, what, timeout=60):
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting until {what}"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@dataclass
class RunningServer:
    process: subprocess.Popen
    folder: Path
    url: str = ""

    @property
    def port(self):
        return urlsplit(self.url).port

    def log(self):
        return (self.folder / "log").read_text()

    def temporary_files(self):
        return [Path(top, name) for top, _, names in os.walk(self.folder / "tmp") for name in names]

    def visitors(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"{self.url}health", timeout=60) as reply:
            return json.load(reply)["visitors"]

    def _printed_url(self):
        assert self.process.poll() is None, self.log()
        lines = self.log().splitlines(keepends=True)
        return next(
            (line.split()[-1] for line in lines if "is running at" in line and line[-1] == "\n"), None
        )


@contextmanager
def running_server(*arguments, env=None, command=SERVE):
    with tempfile.TemporaryDirectory() as name, Path(name, "log").open("w") as log:
        folder = Path(name)
        (folder / "tmp").mkdir()
        defaults = {"BETASIGMA_PORT": "0", "BETASIGMA_NO_BROWSER": "yes", "TMPDIR": str(folder / "tmp")}
        process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdout=log,
            stderr=subprocess.STDOUT,
            cwd=ROOT,
            env={**os.environ, **defaults, **(env or {})},
        )
        server = RunningServer(process, folder)
        try:
            server.url = wait_until(server._printed_url, "the server prints its URL", timeout=180)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
                raise
