"""Decoding the text files that users bring."""

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from laura_engine import InputError
from laura_service.limits import BATCH_BODY_BYTES, MIB

MAX_LINE = MIB
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or ZIP archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "gzipped",
    b"MATLAB 5.0": "a MATLAB file",
    b"MATLAB 7.3": "a MATLAB file",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Numbers are ASCII in every code page, so a wrong guess can garble a name but never an SNR."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("laura-legacy", _as_windows_1252)


def _detect(head: bytes) -> str:
    for magic, kind in _NOT_TEXT.items():
        if head.startswith(magic):
            raise InputError(f"This file is {kind}. Unpack it, or save it as plain text such as CSV.")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_lines(file: BinaryIO, encoding: str | None = None) -> Iterator[str]:
    """The lines of a seekable file, whatever their endings."""
    detected = _detect(file.read(256))
    file.seek(0)
    name = encoding if encoding and detected == "utf-8" else detected
    try:
        text = io.TextIOWrapper(file, name, "laura-legacy" if name.startswith("utf-8") else "replace")
    except (LookupError, ValueError):
        raise InputError("Give the name of a text encoding, such as cp1250.", "encoding") from None
    try:
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise InputError(
                    f"Line {number} is longer than {MAX_LINE // MIB} MiB. Give a table with one row a line."
                )
            yield line.lstrip("\ufeff").encode(errors="replace").decode()  # UTF-7, for one, can give lone surrogates.
    except UnicodeError:
        raise InputError(f"The file is not in {name}. Name its encoding, or none.", "encoding") from None
    finally:
        if not file.closed:
            text.detach()


def read_json_text(file: BinaryIO) -> bytes:
    """A JSON file as UTF-8, which PowerShell's files, for one, are not."""
    data = file.read(BATCH_BODY_BYTES + 1)
    if len(data) > BATCH_BODY_BYTES:
        raise InputError(f"The file is larger than {BATCH_BODY_BYTES // MIB} MiB. Give less at a time.")
    encoding = _detect(data[:256])
    return data.decode(encoding, "laura-legacy" if encoding.startswith("utf-8") else "replace").encode()
