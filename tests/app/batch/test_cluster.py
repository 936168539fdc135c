"""A real Dask scheduler with two worker processes, on loopback."""

import socket
import sys
from pathlib import Path

import dask
import pytest
from distributed import LocalCluster

from betasigma_app.batch.cluster import connect, run_on_cluster
from tests.app.batch.tasks import die_if_named_so
from tests.app.cli.calling import assert_refused
from tests.core.results.samples import write_spectrum


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
    ):
        yield cluster


def test_the_rows_are_identical_to_a_local_runs(betasigma, folder, cluster):
    (folder / "empty.csv").touch()
    write_spectrum(folder / "long.csv", size=50_000)
    words = ["batch", "data", "--estimator", "mv", "--output"]
    assert betasigma(*words, "cluster.ecsv", "--scheduler", cluster.scheduler_address).status == 1
    assert betasigma(*words, "local.ecsv").status == 1
    assert Path("cluster.ecsv").read_text() == Path("local.ecsv").read_text()
    assert cluster.scheduler.n_tasks == 6


def test_a_dying_worker_costs_only_its_own_file(cluster):
    files = [Path(name) for name in ("a", "killed", "b", "c", "d")]
    with connect(cluster.scheduler_address) as client:
        outcomes = run_on_cluster(die_if_named_so, files, client=client, tell=print)
        rows = {file.name: row for file, (row,) in outcomes}
    assert [rows[name].status for name in "abcd"] == ["consistent"] * 4
    assert "worker died" in rows["killed"].reason


def test_an_address_with_no_scheduler_is_named(betasigma, folder):
    with socket.socket() as unused, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert_refused(betasigma("batch", "data", "-o", "noise.csv", "--scheduler", address), address)


def test_without_dask_the_extra_is_named(betasigma, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "betasigma_app.batch.cluster")
    assert_refused(betasigma("batch", "data", "-o", "noise.csv", "--scheduler", "unused"), "'cluster' extra")
