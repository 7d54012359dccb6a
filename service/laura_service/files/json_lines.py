"""Reading JSON lines: an object a row. Nested values have names such as `snr.sd` and `sr[0]`."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, BinaryIO

from pydantic_core import from_json

from laura_engine import InputError
from laura_service.files.json_items import is_identity, name_items, place_of, plain_key
from laura_service.files.kinds import unicode_form
from laura_service.files.lines import is_comment
from laura_service.files.names import show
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
    """Any line may bring a new key, so a first pass finds the names.

    Where `reading.link` names keys within a list, each link that they name is a column too, of `reading.value`.
    """

    def __init__(self, file: BinaryIO, reading: Reading) -> None:
        self._file, self._reading = file, reading
        first_values, links = dict[str, Any](), dict[str, Any]()
        self._changing: set[str] = set()
        self._spellings: dict[str, str] = {}
        for row in filter(None, map(_read, chain.from_iterable(read_chunks(file, reading)))):
            for name, value in row.items():
                if first_values.setdefault(name, value) != value:
                    self._changing.add(name)
            links |= name_items(row, reading.link, None, self._spellings).values if reading.link else {}
            if len(first_values) + len(links) > MAX_COLUMNS:
                raise InputError(f"The JSON has more than {MAX_COLUMNS} different values a line. Give an object a row.")
        if not first_values:
            raise InputError("No line is a whole JSON object. Give one object a line.")
        self.header = list(first_values | links)
        self.list_keys = list({place.key: None for place in filter(None, map(place_of, first_values))})
        self.listed_links = list(links)
        if links and reading.value and plain_key(reading.value) not in map(plain_key, self.list_keys):
            raise InputError(f"No list has the key {reading.value!r}. There are: {show(self.list_keys)}", "value")

    def labels(self, column: int) -> list[str]:
        name = self.header[column]
        return [self._reading.value, name] if self._reading.value and name in self.listed_links else [name]

    def check_position(self, column: int) -> None:
        """Only a list that never has a second item may keep its meaning, as where one terminal attaches again."""
        if not (place := place_of(self.header[column])):
            return
        identities = filter(None, map(place_of, sorted(filter(is_identity, self._changing))))
        if not (key := next((each.key for each in identities if place.item.startswith(each.item)), None)):
            return
        message = (
            f"{self.header[column]} is not always the same link, since its {key} changes from line to line. "
            f"Set link to {key} and value to {place.key}, and give each link by its {key}."
        )
        if sum(each.key == key for each in filter(None, map(place_of, self.header))) > 1:
            raise InputError(message, "link")
        self._reading.warn(message)

    def blocks(self, columns: Sequence[int], last_needed: int) -> Iterator[Block]:
        names, done = [self.header[column] for column in columns], 0
        for lines in read_chunks(self._file, self._reading):
            rows = {number: self._row(line) for number, line in enumerate(lines, done + 1) if _is_record(line)}
            done += len(lines)
            self.other_lines += len(lines) - len(rows)
            if rows:
                cells = [[_text(row.get(name)) for row, _ in rows.values()] for name in names]
                yield Block(list(rows), cells, {index: why for index, (_, why) in enumerate(rows.values()) if why})

    def _row(self, line: str) -> tuple[dict[str, Any], str | None]:
        """A line's values by name, and why it is malformed, if it is."""
        if (row := _read(line)) is None:
            return {}, "no whole JSON object"
        if not self.listed_links:
            return row, None
        links, fault = name_items(row, self._reading.link, self._reading.value, self._spellings)
        return row | links, fault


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
