"""Decoding the text files that users bring."""

import io
import re
from collections.abc import Callable, Iterator
from typing import BinaryIO

from laura_engine import InputError
from laura_service.files.kinds import HEAD_BYTES, head_of, kind_of, unicode_form
from laura_service.files.reading import BLOCK_ROWS, Reading
from laura_service.limits import BATCH_BODY_BYTES, MIB

MAX_LINE = MIB
_CHUNK = MIB // 4
_LEGACY = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")
_GUESSED = (
    "The text is not in UTF-8, and was read as Windows-1252. Numbers are not affected. "
    "If names look wrong, save it as UTF-8 or give its encoding."
)


def _repair_text(text: str, encoding: str, warn: Callable[[str], object]) -> str:
    """Numbers are ASCII in every code page, so a wrong guess can garble a name but never an SNR."""
    if text.isascii():
        return text
    if encoding.startswith("utf-8") and re.search("[\udc80-\udcff]", text):
        warn(_GUESSED)
        text = text.translate(_LEGACY)
    return text.replace("\ufeff", "").encode(errors="replace").decode()  # UTF-7, for one, can give lone surrogates.


def _errors(encoding: str) -> str:
    return "surrogateescape" if encoding.startswith("utf-8") else "replace"


def read_chunks(file: BinaryIO, reading: Reading) -> Iterator[list[str]]:
    """The lines of a seekable file from its start, some thousands at a time, without their endings or colours."""
    size, detected = file.seek(0, io.SEEK_END), unicode_form(head_of(file))
    name = reading.encoding if reading.encoding and detected == "utf-8" else detected
    try:
        text = io.TextIOWrapper(file, name, _errors(name))
    except (LookupError, ValueError):
        raise InputError("Give the name of a text encoding, such as cp1250.", "encoding") from None
    try:
        done = 0
        while chunk := text.read(_CHUNK):
            chunk = _repair_text(chunk + text.readline(MAX_LINE), name, reading.warn)
            lines = (_COLOUR.sub("", chunk) if "\x1b" in chunk else chunk).removesuffix("\n").split("\n")
            done += len(lines)
            if len(lines[-1]) >= MAX_LINE:
                raise InputError(f"Line {done} is longer than {MAX_LINE // MIB} MiB. Give a table with one row a line.")
            for start in range(0, len(lines), BLOCK_ROWS):
                reading.progress(file.tell() / size)
                yield lines[start : start + BLOCK_ROWS]
    except UnicodeError:
        raise InputError(f"The file is not in {name}. Name its encoding, or none.", "encoding") from None
    finally:
        if not file.closed:
            text.detach()


def read_json_text(file: BinaryIO, warn: Callable[[str], object] = lambda _: None) -> bytes:
    """A JSON file as UTF-8, which PowerShell's files, for one, are not."""
    data = file.read(BATCH_BODY_BYTES + 1)
    if kind := kind_of(data[:HEAD_BYTES]):
        raise InputError(f"This file is {kind.value}. Give a JSON file.")
    if len(data) > BATCH_BODY_BYTES:
        raise InputError(f"The file is larger than {BATCH_BODY_BYTES // MIB} MiB. Give less at a time.")
    encoding = unicode_form(data[:HEAD_BYTES])
    return _repair_text(data.decode(encoding, _errors(encoding)), encoding, warn).encode()
