"""A program that turns a workbook on standard input into a ZIP archive of tab-separated sheets on standard output.

Calamine keeps each sheet as a full grid, so two cells far apart can ask for gigabytes, and it aborts the process if it
cannot get them. Hence this process, whose memory is limited. Its argument is the most bytes that it may write.
"""

import csv
import io
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

MEMORY_BYTES = 1 << 30
TOO_LARGE_STATUS = 3
_BUILT_IN_PERCENT_FORMATS = {"9", "10"}


def _percent_cells(workbook: bytes, title: str) -> set[tuple[int, int]]:
    """The rows and columns, from 0, that an .xlsx sheet shows as percentages. Calamine gives 20% as a bare 0.2."""
    with suppress(zipfile.BadZipFile, KeyError), zipfile.ZipFile(io.BytesIO(workbook)) as archive:

        def find(part: str, path: str) -> list[dict[str, str]]:
            return [each.attrib for each in ElementTree.fromstring(archive.read(f"xl/{part}")).iterfind(path)]

        formats = _BUILT_IN_PERCENT_FORMATS | {
            each["numFmtId"]
            for each in find("styles.xml", "{*}numFmts/*")
            if "%" in re.sub(r'"[^"]*"|\\.', "", each["formatCode"])
        }
        cell_styles = enumerate(find("styles.xml", "{*}cellXfs/*"))
        styles = {str(index) for index, each in cell_styles if each.get("numFmtId") in formats}
        if styles:
            [sheet] = (each for each in find("workbook.xml", "{*}sheets/*") if each["name"] == title)
            [key] = (value for name, value in sheet.items() if name.endswith("}id"))
            [part] = (each["Target"] for each in find("_rels/workbook.xml.rels", "*") if each["Id"] == key)
            places = set()
            for _, element in ElementTree.iterparse(archive.open(f"xl/{part.removeprefix('/xl/')}")):
                if element.tag.endswith("}c") and element.get("s") in styles:
                    places.add(_place(element.attrib["r"]))
                element.clear()
            return places
    return set()


def _place(reference: str) -> tuple[int, int]:
    """A cell's row and column, from 0.

    >>> _place("A1"), _place("AB12")
    ((0, 0), (11, 27))
    """
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference.removeprefix(letters)) - 1, column - 1


def _text(value: Any, is_percent: bool) -> str:
    if type(value) in (int, float):
        return f"{value * 100:.15g}%" if is_percent else str(value).removesuffix(".0")
    return " ".join(str(value).split())


def _rows(sheet: Any, percent: set[tuple[int, int]]) -> Iterator[list[str]]:
    """From cell A1. Calamine gives the empty rows above the data, but not the empty columns to its left."""
    for row, values in enumerate(sheet.iter_rows() if sheet.start else ()):
        left = sheet.start[1]
        yield [""] * left + [_text(value, (row, column) in percent) for column, value in enumerate(values, left)]


def _convert(limit: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    data, written = sys.stdin.buffer.read(), 0
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    with zipfile.ZipFile(sys.stdout.buffer, "w") as archive:
        for title in (each.name for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            # The byte-order mark keeps the option `encoding` from applying to this text.
            with io.TextIOWrapper(archive.open(title, "w"), "utf-8-sig", newline="") as text:
                writer = csv.writer(text, delimiter="\t", lineterminator="\n")
                for cells in _rows(workbook.get_sheet_by_name(title), _percent_cells(data, title)):
                    if (written := written + writer.writerow(cells)) > limit:
                        sys.exit(TOO_LARGE_STATUS)


if __name__ == "__main__":
    with suppress(ImportError, ValueError):  # Windows has no such limit, and macOS may refuse it.
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _convert(int(sys.argv[1]))
