"""What the commands share. Results go to standard output, and everything else to standard error."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, BinaryIO

import typer

# By convention, a command that a signal stopped exits with this plus the signal's number.
SIGNAL_STATUS = 128
# How long a command gets to stop by itself after a signal, if a kernel is being compiled.
_STOP_SECONDS = 0.3
# What must be undone even if the process ends without unwinding.
_cleanups: list[Callable[[], object]] = []

RequestFile = Annotated[Path, typer.Argument(help="A JSON file with the route's body, or - for standard input.")]


def warn(message: str) -> None:
    """Tell the user something, beside the result."""
    typer.echo(message, err=True)


def print_json(value: Any) -> None:
    """Print a result."""
    import orjson

    typer.echo(orjson.dumps(value, option=orjson.OPT_INDENT_2))


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn bad input and failing files into a message and exit status 1."""
    from laura_engine import LauraError

    try:
        with _ending_if_compiling():
            yield
    except (LauraError, OSError) as error:
        warn(
            f"Error: {error.filename}: {error.strerror}"
            if getattr(error, "filename", None) and isinstance(error, OSError)
            else f"Error: {error}"
        )
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        warn("Interrupted.")
        raise typer.Exit(SIGNAL_STATUS + signal.SIGINT) from None


@contextmanager
def _ending_if_compiling() -> Iterator[None]:
    """Let Ctrl-C or SIGTERM end the process while a kernel is being compiled.

    Python acts on a signal only in the main thread and between bytecodes, and the compiler can hold that thread up for
    many seconds. But Python also writes the signal's number to a socket at once, which another thread can read.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    ended = threading.Event()
    threading.Thread(target=_watch_signals, args=(reader, ended), name="signals", daemon=True).start()
    usual_socket, usual_hook = signal.set_wakeup_fd(writer.fileno()), sys.unraisablehook
    # Within a callback from the compiler, Python cannot raise KeyboardInterrupt, and would only print a traceback.
    sys.unraisablehook = lambda lost: (
        _end_now(signal.SIGINT) if lost.exc_type is KeyboardInterrupt else usual_hook(lost)
    )
    try:
        yield
    finally:
        ended.set()
        signal.set_wakeup_fd(usual_socket)
        sys.unraisablehook = usual_hook
        writer.close()


def _watch_signals(reader: socket.socket, ended: threading.Event) -> None:
    from laura_engine.warming import is_compiling

    with reader:
        while number := reader.recv(1):
            if number[0] in (signal.SIGINT, signal.SIGTERM) and not ended.wait(_STOP_SECONDS) and is_compiling():
                _end_now(number[0])


def _end_now(signal_number: int) -> None:
    try:
        for cleanup in _cleanups[::-1]:
            cleanup()
        warn("Interrupted.")
    finally:
        os._exit(SIGNAL_STATUS + signal_number)


@contextmanager
def _cleaning_up(cleanup: Callable[[], object]) -> Iterator[None]:
    """Call this after the block, or if `_end_now` ends the process within it."""
    _cleanups.append(cleanup)
    try:
        yield
    finally:
        cleanup()
        _cleanups.remove(cleanup)


@contextmanager
def deferring_signals() -> Iterator[list[int]]:
    """Note Ctrl-C or SIGTERM in a list, so that the block can stop where its state is whole. A second one acts."""
    caught: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    usual = {number: signal.getsignal(number) for number in numbers}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        caught.append(number)
        restore()

    for number, handler in usual.items():
        if handler != signal.SIG_IGN:  # as in a shell script's background command
            signal.signal(number, note)
    try:
        yield caught
    finally:
        restore()


def read_request(path: Path) -> bytes:
    """A JSON file, or standard input for `-`."""
    from laura_service.files.text import read_json_text

    def caution(message: str) -> None:
        warn(f"Warning: {path}: {message}")

    if str(path) == "-":
        return read_json_text(sys.stdin.buffer, caution)
    with path.open("rb") as file:
        return read_json_text(file, caution)


def load_kernels() -> None:
    """Leave each kernel to load at its first use, and explain the wait if one needs compiling."""
    from laura_engine.warming import announce_compiling

    announce_compiling(warn)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A bar, where standard error is a terminal. Call the result with the share done."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    progress = Progress(console=console, disable=not console.is_terminal, redirect_stdout=False)
    with _cleaning_up(progress.stop):  # A bar hides the cursor.
        progress.start()
        task = progress.add_task(label, total=1.0)
        yield lambda share: progress.update(task, completed=share)
        progress.update(task, completed=1.0)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the path's place only once it is whole. A path that cannot be written fails first."""
    if path.exists() and not path.is_file():  # A pipe or a device cannot be replaced.
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        with _cleaning_up(lambda: draft.unlink(missing_ok=True)):
            with draft.open("wb") as file:
                yield file
            draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
