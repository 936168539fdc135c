"""A survey of the paper's size through `betasigma batch`, beside PyAstronomy doing the paper's search.

    python -m tests.benchmarks.bench_survey               1,640 light curves of 180,000 points
    python -m tests.benchmarks.bench_survey --curves 100  a smaller run

The files are written, measured and deleted in pieces, so the run needs 1.2 GB of disk. Times are those
of the real command, from its start to its exit: reading, both verdicts, the checks and the table.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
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
PIECE = 328
# Allows for the list of names, and for the allocator's whims.
NO_GROWTH = 1.05


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    rows: tuple


class FirstPiece(NamedTuple):
    one_core: Run
    defaults: Run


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
        start, cpu_start, peak = time.perf_counter(), children_cpu_seconds(), 0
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
        return Run(seconds, children_cpu_seconds() - cpu_start, peak, load_survey(output).rows)


def children_cpu_seconds():
    times = os.times()
    return times.children_user + times.children_system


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
    """Mean seconds on the processor per curve, without reading.

    Its time depends on how far the search goes, so the first `count` curves of each kind are timed, and
    weighted by that kind's share of the survey.
    """
    kinds = defaultdict(list)
    for index, row in enumerate(rows):
        kinds["no value" if row.published_order is None else min(row.published_order, 1)].append(index)
    total = 0.0
    for indices in kinds.values():
        seconds = [time_one_search(index, rows[index], points) for index in indices[:count]]
        total += statistics.mean(seconds) * len(indices)
    return total / len(rows)


def time_one_search(index, row, points):
    series = simulated_curve(index, size=points).series
    start = time.process_time()
    order, sigma = pyastronomy_search(series.x, series.y)
    seconds = time.process_time() - start
    ours = f"N = {row.published_order}, sigma = {row.published_sigma}"
    print(
        f"  curve {index}: PyAstronomy {seconds:.1f} s, N = {order}, sigma = {sigma}; ours {ours}", flush=True
    )
    return seconds


def run_pieces(curves, points):
    """Every piece on two cores. The first also on one core, and with the default options."""
    runs = []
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
                again = FirstPiece(
                    one_core=run_batch([folder], jobs=1),
                    defaults=run_batch([folder], jobs=2, flags=""),
                )
    return runs, again


def memory_growth(count, points):
    """The peak for `count` files over that for a tenth. The curves repeat, so only their number differs."""
    with tempfile.TemporaryDirectory() as name:
        for index in range(count // 10):
            write_curve(Path(name), index, points)
        few = run_batch([name], jobs=1)
        for path in list(Path(name).iterdir()):
            for copy in range(1, 10):
                path.with_stem(f"{path.stem}-{copy}").hardlink_to(path)
        return run_batch([name], jobs=1).peak_bytes / few.peak_bytes


def print_times(runs, first, peer):
    rows, piece = [row for run in runs for row in run.rows], len(runs[0].rows)
    whole = sum(run.seconds for run in runs)
    print(f"\nWhole survey on two cores: {whole:.1f} s, in {runs[0].peak_bytes / 1e6:.0f} MB")
    print(f"PyAstronomy on one core, scaled from {peer:.1f} s a curve: {peer * len(rows) / 3600:.1f} h")
    elapsed, busy = (
        1000 * seconds / piece for seconds in (first.one_core.seconds, first.one_core.cpu_seconds)
    )
    print(f"Per curve on one core: {elapsed:.0f} ms, of which {busy:.0f} ms on the processor")
    print(f"Per curve on two cores: {1000 * whole / len(rows):.0f} ms")
    print(f"The same with default options: {1000 * first.defaults.seconds / piece:.0f} ms")
    print(f"Curves by published order: {count_orders(row.published_order for row in rows)}\n")


def print_ratio(label, value, *, least=0.0, most=float("inf")):
    target = f"at least {least}" if least else f"at most {most}"
    print(f"{label:<58}{value:>8.2f} x   {target}: {'met' if least <= value <= most else 'MISSED'}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--curves", type=int, default=1640)
    parser.add_argument("--points", type=int, default=180_000)
    parser.add_argument("--peer-curves", type=int, default=1, help="PyAstronomy searches of each kind")
    args = parser.parse_args()

    print(f"{args.curves:,} simulated curves of {args.points:,} points, with {RECIPE}")
    runs, first = run_pieces(args.curves, args.points)
    peer = time_pyastronomy(runs[0].rows, args.peer_curves, args.points)
    # Short curves let any memory that is kept for each file show against the rest.
    sizes = [(100, args.points), (max(args.curves // 10, 10) * 10, 500)]
    growths = [memory_growth(*size) for size in sizes]

    print_times(runs, first, peer)
    piece, alone = len(runs[0].rows), first.one_core.seconds
    print_ratio("Faster than PyAstronomy, per curve on one core", peer * piece / alone, least=100)
    print_ratio("Two cores over one", alone / runs[0].seconds, least=1.7)
    for (count, points), growth in zip(sizes, growths, strict=True):
        print_ratio(
            f"Memory for {count:,} files of {points:,} points over {count // 10}", growth, most=NO_GROWTH
        )


if __name__ == "__main__":
    main()
