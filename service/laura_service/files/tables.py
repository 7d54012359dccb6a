"""Finding the table in a text file, whatever stands above it and whatever separates its cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from laura_engine import InputError

MAX_TITLE_LINES = 500
_SEPARATORS = ",;\t| "
_UNIT = re.compile(r"[(\[]?(db|lin|linear)[)\]]?", re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"[+-]?[\d.,]+([eE][+-]?\d+)?")


def plain(name: str) -> str:
    """A column name, without differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())


class Row(NamedTuple):
    """A line of data, padded to the header's width. `width` is how many cells it had."""

    line: int
    cells: list[str]
    width: int


class Table:
    """Rows below a header. The header is the last line above the data to which `score` gives full marks.

    If no line gets them, `header` is the one that came closest, so that the caller can say what it lacks.
    `units` holds what the latest row of units says of each column.
    """

    def __init__(self, lines: Iterator[str], score: Callable[[list[str]], float]) -> None:
        self._lines, self._score, self.other_lines = lines, score, 0
        self.header: list[str] = []
        best, commented = (-1.0, 0), False
        for number, line in enumerate(islice(lines, MAX_TITLE_LINES), 1):
            mark, cells, separator = self._as_header(line)
            comment = _is_comment(line)
            # A title or a stale comment may name the same columns as the real header below it.
            supersedes = mark[0] == 1 and _has_no_number(cells) and (commented or not comment)
            if supersedes or (best[0] < 1 and mark > best):
                best, commented, self.header, self._separator = mark, comment, cells, separator
                self._header_line, self.other_lines = number, 0
            elif best[0] < 1 or not line.strip() or (comment and mark[0] < 1):
                self.other_lines += 1
            else:
                self._lines = chain([line], lines)
                break
        if not any(self.header):
            raise InputError("The file is empty. Give a header line, and rows below it.")
        self._lines_read = self._header_line + self.other_lines
        self.units = [""] * len(self.header)

    def _as_header(self, line: str) -> tuple[tuple[float, int], list[str], str]:
        """A line's marks, cells and separator, for the separator that suits it best."""
        readings = []
        for separator in _SEPARATORS:
            cells = _header_cells(line, separator)
            names = len(cells) * (separator != " ") * any(cell[:1].isalpha() for cell in cells)
            readings.append(((self._score(cells), names), cells, separator))
        return max(readings, key=lambda reading: reading[0])

    @property
    def comma_separated(self) -> bool:
        """Whether commas separate the cells."""
        return self._separator == ","

    def misfit(self, row: Row, last_needed: int) -> str | None:
        """Why a row's cells may stand under the wrong names, if they may. Spaces cannot show an empty cell."""
        least = len(self.header) if self._separator == " " else last_needed + 1
        return None if least <= row.width <= len(self.header) else f"{row.width} cells under {len(self.header)} names"

    def rows(self) -> Iterator[Row]:
        """The rows of data. Empty cells past the header's end are cut."""
        width, last = len(self.header), self._lines_read
        lines = (self._uncommented(line, number) for number, line in enumerate(self._lines, last + 1))
        reader = csv.reader(lines, delimiter=self._separator, skipinitialspace=True)
        try:
            for raw in reader:
                line, last = last + 1, self._lines_read + reader.line_num
                cells = [cell.strip() for cell in raw]
                if last > line:
                    self._check_quotes(cells, line)
                while len(cells) > width and not cells[-1]:
                    cells.pop()
                row = Row(line, cells + [""] * (width - len(cells)), len(cells))
                if _is_units(cells):
                    self._note_units(row)
                elif any(cells) and not self._repeats_header(cells, line):
                    yield row
                    continue
                self.other_lines += 1
        except csv.Error:
            raise _open_quote(last + 1) from None

    def _note_units(self, row: Row) -> None:
        if self._separator == " " and row.width != len(self.header):
            raise InputError(f"Line {row.line} has units for some columns only. Give each a unit, or a dash.")
        self.units = row.cells

    def _repeats_header(self, cells: list[str], line: int) -> bool:
        """Raises for a header that differs, as where two logs were joined: the rows below it would be misread."""
        if cells == self.header:
            return True
        if not _has_no_number(cells):
            return False
        names = _join_units(cells) if self._separator == " " else cells
        if _keys(names) == _keys(self.header):
            return True
        if self._score(names):
            raise InputError(
                f"Line {line} is a header that differs from the one on line {self._header_line}. "
                "Remove the wrong one, or split the file there."
            )
        return False

    def _uncommented(self, line: str, number: int) -> str:
        if not _is_comment(line):
            return line.strip() + "\n" if self._separator == " " else line
        if self._score(cells := _header_cells(line, self._separator)) == 1:
            self._repeats_header(cells, number)
        return ""

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """A cell may span lines, but one that holds whole rows comes from a quote that was never closed."""
        for cell in cells:
            if any(part.count(self._separator) >= max(len(self.header) - 1, 1) for part in cell.split("\n")[1:]):
                raise _open_quote(line)


def _is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or a label such as #12 starts a row, not a comment."""
    return line.startswith(("#", "%", "//", "```")) and not re.match(r"#(N/A|NV|[A-Z/0]+[!?]|\d)", line)


def _is_units(cells: list[str]) -> bool:
    """A row such as `s, dB, dB`."""
    return not _DIGIT.search("".join(cells)) and any(map(_UNIT.fullmatch, cells))


def _has_no_number(cells: list[str]) -> bool:
    return not any(map(_NUMBER.fullmatch, cells))


def _keys(names: list[str]) -> dict[int, str]:
    return {column: plain(name) for column, name in enumerate(names) if name}


def _open_quote(line: int) -> InputError:
    return InputError(f"Line {line} opens a quote that runs on into other rows. Close it, or remove it.")


def _header_cells(line: str, separator: str) -> list[str]:
    """A header may be a comment, as NumPy and AFF3CT write it. A lone # is a column's name."""
    text = line.strip() if separator == " " else line
    if text.startswith(("#", "%")) and (separator == " " or text[1:2] != separator):
        text = text[1:].lstrip(" ")
    try:
        cells = [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []
    return _join_units(cells) if separator == " " else cells


def _join_units(words: list[str]) -> list[str]:
    """Between spaces, `SNR (dB)` is one name."""
    names: list[list[str]] = []
    for word in words:
        if names and word.startswith(("(", "[")):
            names[-1].append(word)
        else:
            names.append([word])
    return list(map(" ".join, names))
