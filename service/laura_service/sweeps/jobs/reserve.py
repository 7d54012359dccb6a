"""Room on the disk that is held back for when it is full."""

import os
from pathlib import Path

_STEP = 1 << 16


class Reserve:
    """A file whose only use is to be deleted."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def fill(self, size: int) -> None:
        """Hold at least this many bytes. If the disk runs out, keep what there was and raise `OSError`."""
        with self._path.open("ab", buffering=0) as file:
            while file.tell() < size:
                file.write(os.urandom(_STEP))  # Zeros would take no room on a disk that compresses.

    def release(self) -> None:
        """Give the room up."""
        self._path.unlink(missing_ok=True)
