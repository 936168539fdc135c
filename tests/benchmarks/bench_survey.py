"""A survey of the paper's size through `betasigma batch`, beside PyAstronomy doing the paper's search.

    python -m tests.benchmarks.bench_survey               1,640 light curves of 180,000 points
    python -m tests.benchmarks.bench_survey --curves 100  a smaller run

The files are written, measured and deleted in pieces, so the run needs under 1 GB of disk. Times are those
of the real command, from its start to its exit: reading, both verdicts, the checks and the table.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import psutil
from astropy.io import fits
from PyAstronomy import pyasl

from betasigma.survey.loading import load_survey
from betasigma.survey.relation import count_orders
from betasigma.survey.simulated import curve_name, simulated_curve

MAX_ORDER, MAX_JUMP = 8, 7
RECIPE = (
    f"--sample independent --estimator robust --sampling uneven --max-order {MAX_ORDER} --max-jump {MAX_JUMP}"
)
PIECE = 205


class Run(NamedTuple):
    seconds: float
    peak_bytes: int
    rows: tuple


def write_curve(folder, index, points):
    series = simulated_curve(index, size=points).series
    columns = [
        fits.Column("TIME", "D", array=series.x, unit="d"),
        fits.Column("FLUX", "D", array=series.y, unit="electron"),
        fits.Column("FLUX_ERR", "E", array=series.error, unit="electron"),
    ]
    fits.BinTableHDU.from_columns(columns).writeto(folder / f"{curve_name(index)}.fits")


def run_batch(paths, jobs, flags=RECIPE):
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "survey.ecsv")
        command = [sys.executable, "-m", "betasigma_app.cli", "batch", *map(str, paths), "-o", str(output)]
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [*command, "-j", str(jobs), "--no-progress", *flags.split()], stdout=subprocess.DEVNULL
        )
        while True:
            try:
                status = process.wait(timeout=0.25)
                break
            except psutil.TimeoutExpired:
                peak = max(peak, memory_of(process))
        seconds = time.perf_counter() - start
        if status != 0:
            raise SystemExit(f"betasigma batch ended with status {status}")
        return Run(seconds, peak, load_survey(output).rows)


def memory_of(process):
    """The sum of each process's own peak where Linux records it, since samples would miss short peaks."""
    total = 0
    with suppress(psutil.NoSuchProcess, FileNotFoundError, ProcessLookupError):
        for each in [process, *process.children(recursive=True)]:
            status = Path(f"/proc/{each.pid}/status").read_text() if sys.platform == "linux" else ""
            _, found, rest = status.partition("VmHWM:")
            total += 1024 * int(rest.split()[0]) if found else each.memory_info().rss
    return total


def pyastronomy_search(x, y):
    """The paper's search. It computes only the cells that it visits, and each of them once."""

    @cache
    def cell(order, jump):
        return pyasl.BSArbSamp().betaSigma(x, y, order, jump, returnMAD=True, ibs=True)

    def agree(first, second):
        return abs(cell(*first)[0] - cell(*second)[0]) <= 3 * (cell(*first)[1] + cell(*second)[1])

    order, jump = 0, 1
    while order < MAX_ORDER and jump < MAX_JUMP:
        if not agree((order, jump), (order + 1, jump)):
            order += 1
        elif not agree((order, jump), (order + 1, jump + 1)):
            order, jump = order + 1, jump + 1
        else:
            return order, cell(order, jump)[0]
    return None, None


def time_pyastronomy(rows, count, points):
    """Seconds per curve, on the first curves of the survey. Reading is not counted against it."""
    seconds = []
    for index, row in enumerate(rows[:count]):
        series = simulated_curve(index, size=points).series
        start = time.perf_counter()
        order, sigma = pyastronomy_search(series.x, series.y)
        seconds.append(time.perf_counter() - start)
        print(
            f"  curve {index}: PyAstronomy {seconds[-1]:.1f} s, N = {order}, sigma = {sigma};"
            f" betasigma N = {row.published_order}, sigma = {row.published_sigma}"
        )
    return statistics.mean(seconds)


def run_pieces(curves, points):
    """Every piece on two cores. The first also on one core, with the defaults, and in part for its memory."""
    runs, extra = [], {}
    for first in range(0, curves, PIECE):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            for index in range(first, min(first + PIECE, curves)):
                write_curve(folder, index, points)
            runs.append(run_batch([folder], jobs=2))
            print(
                f"  curves {first} to {first + len(runs[-1].rows) - 1}: {runs[-1].seconds:.1f} s", flush=True
            )
            if first == 0:
                extra["one core"] = run_batch([folder], jobs=1)
                extra["defaults"] = run_batch([folder], jobs=2, flags="")
                extra["tenth"] = run_batch(
                    sorted(folder.iterdir())[: max(len(runs[0].rows) // 10, 2)], jobs=2
                )
    return runs, extra


def memory_for_many_files(count):
    """Short curves, so that any memory kept for each file shows against the rest."""
    with tempfile.TemporaryDirectory() as name:
        for index in range(count):
            write_curve(Path(name), index, 500)
        return run_batch([name], jobs=2, flags="").peak_bytes


def report(label, value, target, met):
    print(f"{label:<62}{value:>8.2f} x   target {target}: {'met' if met else 'MISSED'}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--curves", type=int, default=1640)
    parser.add_argument("--points", type=int, default=180_000)
    parser.add_argument("--peer-curves", type=int, default=3, help="how many PyAstronomy searches")
    args = parser.parse_args()

    print(f"{args.curves:,} simulated curves of {args.points:,} points, with {RECIPE}")
    runs, extra = run_pieces(args.curves, args.points)
    rows = [row for run in runs for row in run.rows]
    peer = time_pyastronomy(rows, args.peer_curves, args.points)
    piece, one_core, whole = len(runs[0].rows), extra["one core"], sum(run.seconds for run in runs)
    few, many = (memory_for_many_files(count) for count in (max(args.curves // 10, 2), args.curves))

    print(
        f"\nWhole survey on two cores: {whole:.1f} s. PyAstronomy would take {peer * len(rows) / 3600:.1f} h on one."
    )
    print(f"Per curve on one core: {1000 * one_core.seconds / piece:.0f} ms; PyAstronomy {peer:.1f} s")
    print(
        f"Per curve on two cores: {1000 * whole / len(rows):.0f} ms; default options {1000 * extra['defaults'].seconds / piece:.0f} ms"
    )
    print(f"Curves by published order: {count_orders(row.published_order for row in rows)}")
    print(f"Peak memory of all processes: {runs[0].peak_bytes / 1e6:.0f} MB\n")
    faster, scaling = peer * piece / one_core.seconds, one_core.seconds / runs[0].seconds
    report("Faster than PyAstronomy, per curve on one core", faster, ">= 100", faster >= 100)
    report("Two cores over one", scaling, ">= 1.7", scaling >= 1.7)
    for label, growth in (
        (
            f"Memory for {piece} full curves over {len(extra['tenth'].rows)}",
            runs[0].peak_bytes / extra["tenth"].peak_bytes,
        ),
        (f"Memory for {args.curves:,} short curves over a tenth of them", many / few),
    ):
        report(label, growth, "no growth (<= 1.05)", growth <= 1.05)


if __name__ == "__main__":
    main()
