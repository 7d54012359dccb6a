"""Bounds on how much is in progress at once."""

from laura_service.errors import refuse


class ConcurrencyLimit:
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
