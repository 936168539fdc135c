"""The same work on a Dask cluster, whose workers see the files at the same paths."""

from collections.abc import Callable, Iterable
from importlib import metadata
from itertools import islice
from pathlib import Path
from typing import Any

from betasigma.errors import InputError
from betasigma.survey import Row
from betasigma_app.batch.pool import Outcomes, Task

try:
    import distributed
    from distributed.comm.core import CommClosedError
except ModuleNotFoundError as error:
    raise InputError("--scheduler needs Dask. Install betasigma with its 'cluster' extra.") from error

# Enough to keep a large cluster busy, while the scheduler's memory stays the same for any number of files.
MAX_SUBMITTED = 2048
DIED = "The worker died on this file, and so did those that tried it again. It may need more memory."


def connect(address: str) -> Any:
    try:
        client: Any = distributed.Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address, as in tcp://HOST:8786."
        ) from error
    return client


def run_on_cluster(
    task: Task, files: Iterable[Path], *, client: Any, tell: Callable[[str], None]
) -> Outcomes:
    """Yield each file with its rows, in the order of finishing."""
    try:
        _check_workers(client, tell)
        suspects = []
        for file, rows in _submit(client, task, files, at_once=MAX_SUBMITTED):
            if rows is None:
                suspects.append(file)
            else:
                yield file, rows
        # Dask blames every task that a dead worker held. Alone, only the guilty file fails.
        for file, rows in _submit(client, task, suspects, at_once=1):
            yield file, [Row.failure(str(file), DIED)] if rows is None else rows
    except (distributed.CancelledError, CommClosedError) as error:
        raise InputError("The Dask scheduler went away. Start it again, and pass --resume.") from error


def _check_workers(client: Any, tell: Callable[[str], None]) -> None:
    ours = metadata.version("betasigma")
    versions = client.run(metadata.version, "betasigma", on_error="return")
    if not versions:
        tell("The cluster has no workers yet. Waiting for them.")
    for worker, version in versions.items():
        if version != ours:
            found = f"betasigma {version}" if isinstance(version, str) else "no betasigma"
            raise InputError(f"The worker at {worker} has {found}. Install version {ours} on every worker.")


def _submit(
    client: Any, task: Task, files: Iterable[Path], *, at_once: int
) -> Iterable[tuple[Path, list[Row] | None]]:
    """Each file with its rows, or with None if the workers died."""
    waiting = iter(files)
    submitted: dict[Any, Path] = {}
    finishing: Any = distributed.as_completed(loop=client.loop)  # type: ignore[no-untyped-call]

    def top_up() -> None:
        for file in islice(waiting, at_once - len(submitted)):
            future = client.submit(task, file, pure=False)
            submitted[future] = file
            finishing.add(future)

    top_up()
    for future in finishing:
        try:
            rows = future.result()
        except distributed.KilledWorker:
            rows = None
        file = submitted.pop(future)
        future.release()
        top_up()
        yield file, rows
