"""Finding the table in a text file, whatever stands above it and whatever separates its cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice

from laura_engine import InputError

MAX_TITLE_LINES = 500
_SEPARATORS = ",;\t| "
_UNIT = re.compile(r"[(\[]?(db|lin|linear)[)\]]?", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


def plain(name: str) -> str:
    """A column name, without differences of case, spacing and Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())


class Table:
    """Rows below a header. The header is the first line to which `score` gives full marks.

    If no line gets them, `header` is the one that came closest, so that the caller can say what it lacks.
    """

    def __init__(self, lines: Iterator[str], score: Callable[[list[str]], float]) -> None:
        self._lines, self.other_lines = lines, 0
        self.header: list[str] = []
        best = (-1.0, 0)
        for number, line in enumerate(islice(lines, MAX_TITLE_LINES), 1):
            for separator in _SEPARATORS:
                cells = _header_cells(line, separator)
                mark = score(cells), len(cells) * (separator != " ") * any(cell[:1].isalpha() for cell in cells)
                if mark > best:
                    best, self.header, self._separator, self._header_line = mark, cells, separator, number
            if best[0] == 1:
                break
        if not any(self.header):
            raise InputError("The file is empty. Give a header line, and rows below it.")

    @property
    def comma_separated(self) -> bool:
        """Whether commas separate the cells."""
        return self._separator == ","

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each data row's line number and cells. Short rows are padded, and empty cells past the end are cut."""
        width, last = len(self.header), self._header_line
        reader = csv.reader(map(self._uncommented, self._lines), delimiter=self._separator, skipinitialspace=True)
        try:
            for raw in reader:
                line, last = last + 1, self._header_line + reader.line_num
                cells = [cell.strip() for cell in raw]
                if last > line:
                    self._check_quotes(cells, line)
                while len(cells) > width and not cells[-1]:
                    cells.pop()
                if cells[:width] == self.header or not any(cells) or _is_units(cells):
                    self.other_lines += 1
                else:
                    yield line, cells + [""] * (width - len(cells))
        except csv.Error:
            raise _open_quote(last + 1) from None

    def _uncommented(self, line: str) -> str:
        """A spreadsheet's #N/A or a label such as #12 starts a row, not a comment."""
        if line.startswith(("#", "%", "//", "```")) and not re.match(r"#(N/A|NV|[A-Z/0]+[!?]|\d)", line):
            return ""
        return line.strip() + "\n" if self._separator == " " else line

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """A cell may span lines, but one that holds whole rows comes from a quote that was never closed."""
        for cell in cells:
            if any(part.count(self._separator) >= max(len(self.header) - 1, 1) for part in cell.split("\n")[1:]):
                raise _open_quote(line)


def _is_units(cells: list[str]) -> bool:
    """A row such as `s, dB, dB`."""
    return not _DIGIT.search("".join(cells)) and any(map(_UNIT.fullmatch, cells))


def _open_quote(line: int) -> InputError:
    return InputError(f"Line {line} opens a quote that runs on into other rows. Close it, or remove it.")


def _header_cells(line: str, separator: str) -> list[str]:
    """A header may be a comment, as NumPy and AFF3CT write it. A lone # is a column's name."""
    text = line.strip() if separator == " " else line
    if text.startswith(("#", "%")) and (separator == " " or text[1:2] != separator):
        text = text[1:].lstrip(" ")
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]
    except csv.Error:
        return []
