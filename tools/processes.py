"""Real servers and clusters on loopback, for the tests and the benchmarks."""

import json
import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import httpx
import psutil

Value = TypeVar("Value")
SCRIPTS = Path(sys.executable).parent
# The settings of every server that `serving` starts, unless it is given others.
USUAL_SETTINGS: dict[str, object] = {}
_DASK_ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def free_port() -> int:
    """A loopback port that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def wait_for(condition: Callable[[], Value | None], seconds: float = 120) -> Value:
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} s.")
        time.sleep(0.05)
    return value


def clean_environment(extra: Mapping[str, object]) -> dict[str, str]:
    """This process's environment, without the developer's own settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("LAURA_")}
    return kept | {name: str(value) for name, value in extra.items()}


@contextmanager
def running(command: Sequence[object], log: Path, env: Mapping[str, object]) -> Iterator[psutil.Popen]:
    """A process that ends with the block, and its children with it."""
    log.parent.mkdir(parents=True, exist_ok=True)
    with log.open("ab") as file:
        process = psutil.Popen(list(map(str, command)), env=clean_environment(env), stdout=file, stderr=file)
    try:
        yield process
    finally:
        if process.poll() is None:
            family = [process, *process.children(recursive=True)]
            process.terminate()
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(15)
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
            process.wait()


class Server(NamedTuple):
    """A server that answers."""

    url: str
    port: int
    process: psutil.Popen
    client: httpx.Client
    log: Path

    def measure(self, figure: Callable[[psutil.Process], float]) -> dict[int, float]:
        """A figure for it and all its descendants, by process id."""
        figures = {}
        for member in [self.process, *self.process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess, FileNotFoundError):
                figures[member.pid] = figure(member)
        return figures

    def workers(self) -> list[psutil.Process]:
        """The processes of its pool that are alive, and have got ready."""
        lines = [line for line in self.log.read_text().splitlines() if "A worker is ready" in line]
        pids = {json.loads(line)["pid"] for line in lines}
        return [each for each in self.process.children(recursive=True) if each.pid in pids and not has_ended(each)]

    def cpu_percent(self, seconds: float) -> float:
        """How much of a core they all use over the next seconds."""
        before = self.measure(_cpu_seconds)
        time.sleep(seconds)
        return 100 * sum(used - before.get(pid, 0) for pid, used in self.measure(_cpu_seconds).items()) / seconds

    def memory_mib(self) -> float:
        """The memory that they all hold now. On Linux it is their PSS, which counts a shared page once."""
        return sum(self.measure(_memory_bytes).values()) / 2**20


def _memory_bytes(process: psutil.Process) -> float:
    return float(process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss)


def _cpu_seconds(process: psutil.Process) -> float:
    return float(sum(process.cpu_times()[:2]))


@contextmanager
def listening(command: Sequence[object], log: Path, env: Mapping[str, object]) -> Iterator[Server]:
    """Run a command that takes `--port`, and wait for its `/health`."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    with (
        running([*command, "--port", port], log, env) as process,
        httpx.Client(base_url=url, timeout=120, trust_env=False) as client,
    ):

        def healthy() -> bool:
            if process.poll() is not None:
                raise RuntimeError(f"The server ended:\n{log.read_text()}")
            with suppress(httpx.TransportError):
                return client.get("/health").is_success
            return False

        wait_for(healthy)
        yield Server(url, port, process, client, log)


@contextmanager
def serving(folder: Path, *flags: object, **env: object) -> Iterator[Server]:
    """`laura serve`, with its jobs and its log in a folder."""
    env = {"LAURA_DATA_DIR": folder / "data", **USUAL_SETTINGS, **env}
    with listening([SCRIPTS / "laura", "serve", *flags], folder / "server.log", env) as server:
        yield server


class Cluster(NamedTuple):
    """A Dask scheduler and its worker processes."""

    address: str
    scheduler: psutil.Popen
    workers: list[psutil.Popen]


def dask_scheduler(folder: Path, address: str, **env: object) -> AbstractContextManager[psutil.Popen]:
    """A scheduler at a loopback address. It may not be listening yet."""
    command = [SCRIPTS / "dask", "scheduler", "--port", address.rpartition(":")[2], *_DASK_ON_LOOPBACK]
    return running(command, folder / "dask.log", env)


def dask_worker(folder: Path, address: str, *flags: object, **env: object) -> AbstractContextManager[psutil.Popen]:
    """A worker of one thread, which nothing restarts. It may not have joined yet."""
    options = [*_DASK_ON_LOOPBACK, "--nthreads", 1, "--no-nanny", "--local-directory", folder]
    return running([SCRIPTS / "dask", "worker", address, *options, *flags], folder / "dask.log", env)


@contextmanager
def dask_cluster(folder: Path, num_workers: int) -> Iterator[Cluster]:
    """A scheduler whose workers have all joined."""
    from distributed import Client

    address = f"tcp://127.0.0.1:{free_port()}"
    with ExitStack() as stack:
        scheduler = stack.enter_context(dask_scheduler(folder, address))
        workers = [stack.enter_context(dask_worker(folder, address)) for _ in range(num_workers)]
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(num_workers, timeout=60)
        yield Cluster(address, scheduler, workers)


def freeze(process: psutil.Process) -> None:
    """From now on, the process keeps its connections and answers nothing."""
    if has_ended(process):
        raise RuntimeError(f"Process {process.pid} has ended by itself. Its log or dmesg may say why.")
    process.suspend()
    # Until one of its threads gets a core and takes the signal, the others can still answer.
    wait_for(lambda: process.status() == psutil.STATUS_STOPPED)


@contextmanager
def frozen(process: psutil.Process) -> Iterator[None]:
    """`freeze`, for the length of the block."""
    try:
        freeze(process)
        yield
    finally:
        with suppress(psutil.NoSuchProcess):
            process.resume()


def has_ended(process: psutil.Process) -> bool:
    """An orphan counts as ended even if nobody reaps it, as in a container without an init."""
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True
