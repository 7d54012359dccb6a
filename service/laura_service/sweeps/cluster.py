"""Running a sweep's tasks on Dask distributed."""

import time
from collections.abc import Generator
from concurrent.futures import CancelledError
from contextlib import closing
from importlib.metadata import version
from typing import Any

from laura_engine import __version__
from laura_engine.internal import Run
from laura_service.errors import Refusal, refuse

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 20
CHECK_SECONDS = 1
BUNDLES_A_THREAD = 3
# Dask spends milliseconds on whatever is submitted, which is as much as one task takes.
BUNDLE_SECONDS = 0.5


def _failure(address: str, problem: str) -> Refusal:
    message = f"The Dask scheduler at {address} {problem}, or unset LAURA_DASK_SCHEDULER to compute here."
    return refuse(503, "cluster_unavailable", message)


def advance_on_cluster(run: Run, address: str) -> Generator[None, None, None]:
    """`Run.advance` on a cluster. Dask reruns the tasks of a lost worker, with the same outcomes."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise _failure(address, "needs the cluster extra. Install it") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise _failure(address, "cannot be reached. Start it, correct the address") from error
    try:
        with closing(client):
            yield from _watch(run, client, address)
    except (OSError, CancelledError, KilledWorker) as error:
        raise _failure(address, "was lost, or its workers keep dying. Check the cluster") from error


def _watch(run: Run, client: Any, address: str) -> Generator[None, None, None]:
    versions = client.run(version, "laura", on_error="return").values()
    if any(theirs != __version__ for theirs in versions):
        raise _failure(address, f"has workers without LAURA {__version__}. Install it on each")
    window = BUNDLES_A_THREAD * max(sum(client.nthreads().values()), 2)
    checked = staffed = time.monotonic()
    with closing(run.advance(client.get_executor(pure=False), window, BUNDLE_SECONDS)) as steps:
        for _ in steps:
            if (now := time.monotonic()) - checked > CHECK_SECONDS:
                if client.status != "running":
                    raise ConnectionError(client.status)
                checked, staffed = now, now if client.nthreads() else staffed
                if now - staffed > WORKERLESS_SECONDS:
                    raise _failure(address, f"has had no workers for {WORKERLESS_SECONDS} s. Start some")
            yield
