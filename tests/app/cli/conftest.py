import pytest

from tests.app.cli.calling import caller


@pytest.fixture
def betasigma(capsys, tmp_path, monkeypatch):
    """Run the command in this process, from a fresh folder."""
    monkeypatch.chdir(tmp_path)
    return caller(capsys)
