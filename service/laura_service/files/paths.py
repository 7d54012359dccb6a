"""Opening the files that a command is given."""

import shutil
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from laura_service.files.reading import NamedFile


def open_path(path: Path, held: ExitStack) -> NamedFile:
    """A seekable file, or standard input for `-`. A pipe is copied to a temporary file."""
    file: BinaryIO = sys.stdin.buffer if str(path) == "-" else held.enter_context(path.open("rb"))
    if not file.seekable():
        pipe, file = file, held.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(pipe, file)
    return NamedFile(str(path), file)
