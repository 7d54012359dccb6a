"""The outer loop's state, which the service leaves to its callers."""

import threading
from collections import deque
from typing import Any

from gr_laura.frames import REMEMBERED_FRAMES


class OuterLoop:
    """Gives each ACK to the service once, with the mode of its own frame, even if later frames were decided since."""

    def __init__(self, state: dict[str, Any]) -> None:
        self._state = state
        self._sent: dict[int, int] = {}
        self._feedback: deque[dict[str, Any]] = deque()
        self._lock = threading.Lock()

    def acknowledge(self, frame: int, ack: bool) -> None:
        """Note whether a frame arrived. One that was not sent, or was reported already, teaches nothing."""
        with self._lock:
            if tm := self._sent.pop(frame, 0):
                self._feedback.append({"ack": ack, "last_tm": tm})

    def state(self) -> dict[str, Any]:
        """The next request's `outer_loop`. It keeps its ACK until a call succeeds."""
        with self._lock:
            if self._feedback and self._state.get("ack") is None:
                self._state = self._state | self._feedback.popleft()
            return self._state

    def advance(self, frame: int, tm: int, state: dict[str, Any]) -> None:
        """Take the `outer_loop` of a frame's answer."""
        with self._lock:
            self._state = state
            self._sent[frame] = tm
            if len(self._sent) > REMEMBERED_FRAMES:
                del self._sent[next(iter(self._sent))]
