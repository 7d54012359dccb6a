"""Telling a file's kind from its first bytes, whatever it is called."""

import codecs
import re
from enum import Enum
from typing import BinaryIO

HEAD_BYTES = 1024


class Kind(Enum):
    """The kinds that are not text, each in the words that a message uses for it."""

    GZIP = "gzipped"
    BZIP2 = "packed with bzip2"
    XZ = "packed with xz"
    ZIP = "a workbook or ZIP archive"
    NUMPY = "a NumPy array"
    MATLAB = "a MATLAB file"
    MATLAB_HDF5 = "a MATLAB file of version 7.3"
    OLD_OFFICE = "an .xls workbook or another old Office file"
    HDF5 = "an HDF5 file"
    PARQUET = "a Parquet or Arrow file"
    SQLITE = "an SQLite database"
    PICKLE = "a Python pickle, which could run code and is never opened"
    CAPTURE = "a packet capture"
    PDF = "a PDF document"
    IMAGE = "an image"
    ARCHIVE = "an archive in tar, Zstandard, 7z or RAR format"
    BINARY = "binary data, not text"


_MAGIC = {
    Kind.GZIP: rb"\x1f\x8b",
    Kind.BZIP2: rb"BZh[1-9]1AY&SY",
    Kind.XZ: rb"\xfd7zXZ\x00",
    Kind.ZIP: rb"PK(\x03\x04|\x05\x06)",
    Kind.NUMPY: rb"\x93NUMPY",
    Kind.MATLAB: rb"MATLAB 5\.0",
    Kind.MATLAB_HDF5: rb"MATLAB 7\.3",
    Kind.OLD_OFFICE: rb"\xd0\xcf\x11\xe0",
    Kind.HDF5: rb"\x89HDF",
    Kind.PARQUET: rb"PAR1\x15|ARROW1\x00",
    Kind.SQLITE: rb"SQLite format 3\x00",
    Kind.PICKLE: rb"\x80[\x02-\x05]",
    Kind.CAPTURE: rb"[\xd4\x4d][\xc3\x3c]\xb2\xa1|\xa1\xb2[\xc3\x3c][\xd4\x4d]|\n\r\r\n.\x00",
    Kind.PDF: rb"%PDF-",
    Kind.IMAGE: rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    Kind.ARCHIVE: rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\x00 ]",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def head_of(file: BinaryIO) -> bytes:
    """The first bytes of a seekable file, which is left at its start."""
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    return head


def unicode_form(head: bytes) -> str:
    """The encoding that a text's first bytes show. UTF-8 stands for any that extends ASCII."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    text = head[:256].rstrip(b"\0")
    even, odd = text[::2].count(0), text[1::2].count(0)
    if max(even, odd) > len(text) / 4 and min(even, odd) < len(text) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def kind_of(head: bytes) -> Kind | None:
    """None for text. A log that a power cut has padded with zeros is still text."""
    for kind, magic in _MAGIC.items():
        if re.match(magic, head, re.DOTALL):
            return kind
    text = head.decode(unicode_form(head), "replace")
    text = text.rstrip("\0") or text
    return Kind.BINARY if len(_CONTROL.findall(text)) > 1 + len(text) / 25 else None
