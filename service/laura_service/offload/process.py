"""A helper process, which runs the calls that come down its lines.

Threads will not do for costly work: pydantic, orjson and NumPy hold the GIL for a whole call.

The server holds the helper's standard input. It writes there the number of a call that is no longer wanted, and the
helper ends the moment that the input does, so it outlives no server. This module imports little, so that this holds
from the start.
"""

import os
import pickle
import socket
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any, BinaryIO, TypeVar

Value = TypeVar("Value")
CAN_HELP = os.name == "posix"
_MAX_FILES = 4
_unwanted: set[int] = set()


class HelperLost(Exception):
    """The helper died before it answered."""


class Line:
    """One end of the connection to one of a helper's threads. Its methods block, without the GIL."""

    def __init__(self, end: socket.socket) -> None:
        self._socket = end

    def call(self, task: Callable[..., Value], files: Sequence[BinaryIO] = ()) -> Value:
        """What `task(*files)` returns or raises in the helper."""
        try:
            socket.send_fds(self._socket, [b"\0"], [file.fileno() for file in files])
            self._send(task)
            outcome: Value | Exception = self._receive()
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise HelperLost(repr(error)) from error
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def serve(self) -> None:
        """Answer calls until the line breaks. Whatever breaks it ends the helper, so that no caller is left waiting."""
        try:
            with suppress(EOFError, OSError):
                while True:
                    self._send(self._outcome(socket.recv_fds(self._socket, 1, _MAX_FILES)[1], self._receive()))
        except BaseException:
            traceback.print_exc()
        os._exit(1)

    def close(self) -> None:
        """Free this end."""
        self._socket.close()

    def _outcome(self, descriptors: list[int], task: Callable[..., object]) -> object:
        try:
            with ExitStack() as files:
                return task(*(files.enter_context(os.fdopen(each, "r+b")) for each in descriptors))
        except Exception as error:
            error.add_note(f"In the helper:\n{traceback.format_exc()}")
            return error

    def _send(self, value: object) -> None:
        with self._socket.makefile("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)

    def _receive(self) -> Any:
        with self._socket.makefile("rb") as file:
            return pickle.load(file)


class Helper:
    """The server's hold on one such process."""

    def __init__(self, num_lines: int = 1) -> None:
        self.lines: list[Line] = []
        with ExitStack() as far_ends:
            descriptors = []
            for _ in range(num_lines):
                near, far = socket.socketpair()
                self.lines.append(Line(near))
                descriptors.append(far_ends.enter_context(far).fileno())
            # Its own group spares it the terminal's Ctrl-C. Its own session would earn it a full share of the cores.
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import main; main()", *map(str, descriptors)],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                bufsize=0,
                pass_fds=descriptors,
                process_group=0,
            )

    def abandon(self, call: int) -> None:
        """Make `is_unwanted(call)` true in the helper."""
        if self.process.stdin:
            with suppress(OSError, ValueError):
                self.process.stdin.write(b"%d\n" % call)

    def close(self) -> None:
        """End it, wait for that, and free its lines."""
        with self.process:
            self.process.kill()
        for line in self.lines:
            line.close()


def is_unwanted(call: int) -> bool:
    """In a helper: whether the server has abandoned this call."""
    return call in _unwanted


def main() -> None:
    """A helper's life."""
    for descriptor in sys.argv[1:]:
        threading.Thread(target=Line(socket.socket(fileno=int(descriptor))).serve).start()
    for number in sys.stdin.buffer:
        _unwanted.clear()
        _unwanted.add(int(number))
    os._exit(0)
