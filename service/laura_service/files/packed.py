"""Unpacking compressed files and ZIP archives, within a limit on what they hold."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any, BinaryIO

from laura_engine import InputError
from laura_service.files.kinds import Kind, head_of, kind_of
from laura_service.files.reading import NamedFile, Reading, damage_reported
from laura_service.limits import MIB

MAX_FILES = 512
_STREAMS: dict[Kind | None, Callable[[BinaryIO], Any]] = {
    Kind.GZIP: gzip.open,
    Kind.BZIP2: bz2.open,
    Kind.XZ: lzma.open,
}


def too_large(limit: int) -> InputError:
    """The error for a file that holds more than it may."""
    return InputError(
        f"Unpacked, the file is larger than {limit // MIB:,} MiB. Split it, or give the command plain text, "
        "which may have any length."
    )


def open_archive(file: BinaryIO, limit: int) -> zipfile.ZipFile:
    """A ZIP archive. Its members yield no more than the sizes that it declares."""
    with damage_reported(Kind.ZIP):
        archive = zipfile.ZipFile(file)
    if sum(member.file_size for member in archive.infolist()) > limit:
        raise too_large(limit)
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise InputError("The archive has a password. Unpack it first.")
    return archive


def is_xlsx(archive: zipfile.ZipFile) -> bool:
    """Whether it is an .xlsx file."""
    return "xl/workbook.xml" in archive.namelist()


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether it is an .xlsx or .ods file."""
    if "mimetype" not in archive.namelist():
        return is_xlsx(archive)
    with damage_reported(Kind.ZIP), archive.open("mimetype") as member:
        return b"opendocument.spreadsheet" in member.read(100)


def is_arrays(archive: zipfile.ZipFile) -> bool:
    """Whether it is an .npz file."""
    return {PurePosixPath(name).suffix for name in archive.namelist()} == {".npy"}


def unpack(source: NamedFile, reading: Reading) -> list[NamedFile]:
    """The files in an archive, or the one in a compressed file, or else the file itself."""
    kind = kind_of(head_of(source.file))
    if kind in _STREAMS:
        assert kind
        with damage_reported(kind), _STREAMS[kind](source.file) as stream:
            return [NamedFile(source.name, _copy(stream, reading))]
    if kind is not Kind.ZIP:
        return [source]
    with open_archive(source.file, reading.unpacked_bytes) as archive, damage_reported(kind):
        if is_workbook(archive) or is_arrays(archive):
            return [source]
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            raise InputError("This file is an office document, but no workbook. Save its table as .xlsx, .ods or CSV.")
        members = [each for each in archive.infolist() if not each.is_dir() and "/." not in f"/{each.filename}"]
        if not 0 < len(members) <= MAX_FILES:
            raise InputError(f"The archive holds {len(members)} files. Give 1 to {MAX_FILES}.")
        return [NamedFile(each.filename[:200], _copy(archive.open(each), reading)) for each in members]


def _copy(stream: IO[bytes], reading: Reading) -> BinaryIO:
    copy = reading.held.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    with stream:
        while piece := stream.read(MIB):
            reading.progress(0)
            if copy.tell() + len(piece) > reading.unpacked_bytes:
                raise too_large(reading.unpacked_bytes)
            copy.write(piece)
    return copy
