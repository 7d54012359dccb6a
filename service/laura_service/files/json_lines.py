"""Reading JSON lines: an object a row. Nested values have names such as `snr.sd` and `sr[0]`."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, BinaryIO

from pydantic_core import from_json

from laura_engine import InputError
from laura_service.files.kinds import unicode_form
from laura_service.files.lines import is_comment
from laura_service.files.reading import MAX_COLUMNS, Block, Reading, Table
from laura_service.files.text import read_chunks


def is_json_lines(file: BinaryIO) -> bool:
    """Whether the first line is an object, and no other kind of line follows. A CSV file's title may be JSON too."""
    start = file.read(1 << 16)
    file.seek(0)
    lines = filter(_is_record, start.decode(unicode_form(start), "replace").splitlines())
    first = list(islice(lines, 2))
    return bool(first) and all(re.match(r'\s*\{\s*"', line) for line in first)


def _is_record(line: str) -> bool:
    return bool(line.strip()) and not is_comment(line)


class JsonLines(Table):
    """Any line may bring a new key, so a first pass finds the names."""

    def __init__(self, file: BinaryIO, reading: Reading) -> None:
        self._file, self._reading = file, reading
        names: dict[str, Any] = {}
        for lines in read_chunks(file, reading):
            for line in lines:
                names |= _read(line) or {}
                if len(names) > MAX_COLUMNS:
                    raise InputError(
                        f"The JSON has more than {MAX_COLUMNS} different values a line. Give an object a row."
                    )
        if not names:
            raise InputError("No line is a whole JSON object. Give one object a line.")
        self.header = list(names)

    def blocks(self, columns: Sequence[int], last_needed: int) -> Iterator[Block]:
        names, done = [self.header[column] for column in columns], 0
        for lines in read_chunks(self._file, self._reading):
            rows = {number: _read(line) for number, line in enumerate(lines, done + 1) if _is_record(line)}
            done += len(lines)
            self.other_lines += len(lines) - len(rows)
            if rows:
                cells = [[_text((row or {}).get(name)) for row in rows.values()] for name in names]
                broken = {index: "no whole JSON object" for index, row in enumerate(rows.values()) if row is None}
                yield Block(list(rows), cells, broken)


def _read(line: str) -> dict[str, Any] | None:
    try:
        value = from_json(line.rstrip(", \t"))
    except ValueError:
        return None
    return dict(_leaves(value, "")) if isinstance(value, dict) else None


def _leaves(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _leaves(inner, f"{name}.{key[:200]}" if name else key[:200])
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from _leaves(inner, f"{name}[{index}]")
    else:
        yield name, value


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()
