import sys
from typing import NamedTuple

from betasigma_app.cli import main

COMMAND = [sys.executable, "-m", "betasigma_app.cli"]


class Call(NamedTuple):
    status: int
    out: str
    err: str


def caller(capsys):
    def call(*words):
        status = main([str(word) for word in words])
        return Call(status, *capsys.readouterr())

    return call


def assert_refused(call, cause):
    assert (call.status, call.out) == (2, "")
    assert call.err.count("\n") == 1
    assert cause in call.err
