"""Bounds on how much is in progress at once."""

import asyncio

from laura_service.errors import refuse


class Slots:
    """Admits a fixed number at a time and refuses the rest at once. For use on the event loop only."""

    def __init__(self, limit: int, what: str, status: int = 429) -> None:
        self._free, self._status = limit, status
        self._message = f"{limit} {what} are in progress already. Try again shortly."

    def __enter__(self) -> None:
        if not self._free:
            raise refuse(self._status, "overloaded", self._message)
        self._free -= 1

    def __exit__(self, *_: object) -> None:
        self._free += 1


class Lane(Slots):
    """Slots for one kind of costly request. Of those admitted, `width` are worked on and the rest wait their turn."""

    def __init__(self, limit: int, what: str, width: int) -> None:
        super().__init__(limit, what)
        self.turns = asyncio.Semaphore(width)
