"""Finding the header among a text's first lines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from laura_engine import InputError
from laura_service.files.lines import (
    SEPARATORS,
    has_number,
    has_value,
    is_comment,
    is_rule,
    is_units,
    name_readings,
    own_separator,
    split_cells,
    split_stamp,
)
from laura_service.files.names import Score

MAX_TITLE_LINES = 500
_ROWS_SEEN = 20


class Header(NamedTuple):
    """A table's names, and how its lines are laid out.

    Attributes:
        line: the last line above the rows, from 1.
        stamped: whether a time stands before every line, even the header.
        replaced: the file's own names, where the user gave others.
    """

    names: list[str]
    separator: str
    line: int
    stamped: bool = False
    replaced: Sequence[str] = ()


class _Candidate(NamedTuple):
    marks: float
    fits: bool  # whether the rows below have as many cells
    num_names: int
    header: Header


class _Search:
    """Reads lines as headers, in the light of the rows of data below each."""

    def __init__(self, lines: list[str], score: Score) -> None:
        self.lines, self._score = lines, score
        self._cells: dict[tuple[int, str, bool], list[str]] = {}
        self.rows = [index for index, line in enumerate(lines) if _is_data(line)]

    def cells(self, index: int, separator: str, stamped: bool) -> list[str]:
        if (key := (index, separator, stamped)) not in self._cells:
            line = self.lines[index]
            self._cells[key] = split_cells(split_stamp(line)[1] if stamped else line, separator)
        return self._cells[key]

    def read(self, index: int) -> _Candidate:
        """The reading of a line that suits it best."""
        stamp, text = split_stamp(self.lines[index])
        below, readings = [row for row in self.rows if row > index][:_ROWS_SEEN], list[_Candidate]()
        for separator in SEPARATORS:
            widths = {len(self.cells(row, separator, bool(stamp))) for row in below}
            for aligned, names in enumerate(name_readings(text, separator)):
                fits = len(names) in widths and len(names) > 1
                if not aligned or (fits and not readings[-1].fits):
                    count = len(names) * (separator != " ") * any(name[:1].isalpha() for name in names)
                    header = Header(names, separator, index + 1, bool(stamp))
                    readings.append(_Candidate(self._score(names), fits, count, header))
        # Spaces are the last resort, unless only they fit: they cannot show an empty cell.
        return max(
            readings,
            key=lambda each: (each.marks, each.fits and each.header.separator != " ", each.fits, each.num_names),
        )


def _is_data(line: str) -> bool:
    stamp, text = split_stamp(line)
    text = text if stamp else line
    if is_comment(text):
        return False
    return bool(re.match(r'\s*\{?\s*"[^"]*"\s*:', text)) or has_value(split_cells(text, own_separator(text)))


def _numbers_columns(names: list[str]) -> bool:
    """A header such as `time,1,2,3`."""
    numbers = [int(name) for name in names if re.fullmatch(r"[0-9]{1,4}", name)]
    counts_up = len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return counts_up and names[0].isalpha() and not has_value([name for name in names if not name.isdigit()])


def find_header(lines: list[str], score: Score) -> Header:
    """The last line above the data to which `score` gives full marks.

    If none gets them, it is the line of names that came closest, so that the caller can say what it lacks.
    """
    search, best, commented = _Search(lines, score), None, False
    for index, line in enumerate(lines[:MAX_TITLE_LINES]):
        if not line.strip():
            continue
        found, comment = search.read(index), is_comment(line)
        names = found.header.names
        if best and best.marks == 1:
            # A title or a stale comment may name the same columns as the real header below it.
            if found.marks == 1 and not has_number(names) and (commented or not comment) and found.fits >= best.fits:
                best, commented = found, comment
            elif not comment:
                break
            continue
        if index in search.rows or has_value(names):
            is_below = best and best.fits and all(best.header.names[1:]) and len(best.header.names) == len(names)
            if is_below or not (found.marks == 1 or _numbers_columns(names)):
                continue
        elif found.marks < 1 and (is_rule(line) or is_units(names) or not "".join(line.split()).isprintable()):
            continue
        if not best or found[:3] > best[:3]:
            best, commented = found, comment
    if best and (best.marks or best.fits or (not search.rows and best.num_names > 1)):
        return best.header
    raise _no_header(search)


def _no_header(search: _Search) -> InputError:
    if not any(line.strip() for line in search.lines):
        return InputError("The file is empty. Give a header line, and rows below it.")
    if not search.rows:
        return InputError(f"The first {MAX_TITLE_LINES} lines hold no table. Give a header line, and rows below it.")
    line = search.lines[first := _first_row(search)]
    width = len(split_cells(line, own_separator(line)))
    return InputError(
        f"The file has no header: line {first + 1} starts rows of {width} cells. "
        "Add a line of names, or give them in order in columns.",
        "columns",
    )


def _first_row(search: _Search) -> int:
    """The first line of data, where a title may hold a number too."""
    for index in search.rows:
        cells = split_cells(search.lines[index], own_separator(search.lines[index]))
        if 2 * sum(has_value([cell]) for cell in cells) > len(cells) - cells.count(""):
            return index
    return search.rows[0]


def given_header(lines: list[str], names: list[str]) -> Header:
    """The layout of a table whose columns the user has named."""
    search = _Search(lines, lambda _: 0)
    if not search.rows:
        raise _no_header(search)
    for index in search.rows:
        for separator in (own_separator(lines[index]), " "):
            cells = search.cells(index, separator, False)
            if len(names) <= len(cells) and not any(cells[len(names) :]) and has_value(cells):
                return _below_own_names(lines[:index], names, separator)
    first = _first_row(search)
    width = len(split_cells(lines[first], own_separator(lines[first])))
    raise InputError(f"Line {first + 1} has {width} cells. Give as many names, not {len(names)}.", "columns")


def _below_own_names(above: list[str], names: list[str], separator: str) -> Header:
    """Renaming a column must not hide the unit that the file gives it."""
    own = [cells for line in above[-5:] for cells in name_readings(line, separator)[:1] if len(cells) == len(names)]
    return Header(names, separator, len(above), replaced=[" ".join(cells) for cells in zip(*own, strict=True)])
