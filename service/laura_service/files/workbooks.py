"""Reading .xlsx workbooks. A sheet becomes lines of CSV, so that titles and units are found as in any text."""

import csv
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, BinaryIO

from laura_engine import InputError
from laura_service.files.names import Score, find_column, matches, show
from laura_service.files.reading import Reading, Table, damage_reported
from laura_service.files.tables import TextTable

_SHEET_ROWS = 1 << 20
_CHUNK_ROWS = 256


@contextmanager
def _guarded() -> Iterator[None]:
    with damage_reported("a workbook"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # They are about styles and extensions.
        yield


def open_workbook(file: BinaryIO, score: Score, reading: Reading) -> Table:
    """The sheet that the user named, or else the one that has the columns."""
    import openpyxl  # type: ignore[import-untyped]

    with _guarded():
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    reading.held.callback(book.close)
    sheets = book.worksheets
    titles = [sheet.title for sheet in sheets]
    if reading.sheet:
        if not matches(titles, reading.sheet):
            raise InputError(f"No sheet is named {reading.sheet!r}. The sheets are: {show(titles)}", "sheet")
        sheets = [sheets[find_column(titles, reading.sheet, "sheet")]]
    if len(sheets) == 1:
        return _table(sheets[0], score, reading)
    tables: dict[str, Table] = {}
    for sheet in sheets:
        with suppress(InputError):  # A sheet of notes, say.
            tables[sheet.title] = _table(sheet, score, reading)
    suited = [title for title, table in tables.items() if score(table.header) == 1]
    if len(suited) > 1 or not tables:
        raise InputError(f"Choose one of the sheets {show(suited or titles)}.", "sheet")
    return max(tables.values(), key=lambda table: score(table.header))


def _table(sheet: Any, score: Score, reading: Reading) -> Table:
    return TextTable(_chunks(sheet, reading), score, reading.columns, typed=True)


def _chunks(sheet: Any, reading: Reading) -> Iterator[list[str]]:
    height = sheet.max_row or _SHEET_ROWS
    sheet.reset_dimensions()  # Some programs state a wrong size.
    rows, done, width = islice(sheet.iter_rows(), _SHEET_ROWS), 0, 0
    while True:
        with _guarded():
            cells = [list(map(_text, row)) for row in islice(rows, _CHUNK_ROWS)]
        if not cells:
            return
        done, width, text = done + len(cells), max(width, *map(len, cells)), io.StringIO()
        reading.progress(min(done / height, 1))
        csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
            row + [""] * (width - len(row)) for row in cells
        )
        yield text.getvalue().split("\n")[:-1]


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and "%" in cell.number_format and '%"' not in cell.number_format:
        return f"{value * 100:.15g}%"
    return "" if value is None else " ".join(str(value).split())
