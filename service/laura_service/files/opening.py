"""From a file of any kind to its table."""

import io
import re
from contextlib import suppress
from typing import BinaryIO

from laura_engine import InputError
from laura_service.files.arrays import Array, array_table, load_array, load_arrays
from laura_service.files.json_lines import JsonLines, is_json_lines
from laura_service.files.json_lists import load_lists
from laura_service.files.kinds import Kind, head_of, kind_of, unicode_form
from laura_service.files.matlab import load_matlab
from laura_service.files.names import Score
from laura_service.files.packed import is_arrays, is_workbook, is_xlsx, open_archive, too_large
from laura_service.files.reading import LOADED_BYTES, Reading, Table
from laura_service.files.tables import TextTable
from laura_service.files.text import read_chunks
from laura_service.files.workbooks import open_workbook
from laura_service.limits import BATCH_BODY_BYTES, MIB

_PACKED_TWICE = "It lies within another packed file, so unpack that first."
_ADVICE = {
    Kind.MATLAB_HDF5: "Save it with save(..., '-v7').",
    Kind.ARCHIVE: "Unpack it, or pack it with gzip or ZIP.",
    **dict.fromkeys((Kind.GZIP, Kind.BZIP2, Kind.XZ, Kind.ZIP), _PACKED_TWICE),
}
_JSON = r'((//|#|```).*\n\s*)*\{\s*"|\[\s*[{\[]|\[\s*[-\d.]+\s*,'
_DOCUMENTS = {
    _JSON: "This file is one JSON document. Give one object a line, CSV, or an object of lists "
    f"within {BATCH_BODY_BYTES // MIB} MiB.",
    r"(?i)<(\?xml|!doctype|html|table)": "This file is HTML or XML, not a table. Save its data as CSV or .xlsx.",
    r"version https://git-lfs": "This file is a Git LFS pointer. Fetch the data with git lfs pull.",
    r"# Created by Octave": "This file is in Octave's own text format. Save it with save -v7, or as CSV.",
}


def open_table(file: BinaryIO, score: Score, reading: Reading) -> Table:
    """The table whose header `score` likes best, in a seekable file that `unpack` has given."""
    size, head = file.seek(0, io.SEEK_END), head_of(file)
    kind, limit = kind_of(head), min(LOADED_BYTES, reading.unpacked_bytes)
    if kind in (Kind.NUMPY, Kind.MATLAB, Kind.OLD_OFFICE) and size > limit:
        raise too_large(limit)
    if kind is Kind.ZIP:
        with open_archive(file, limit) as archive:
            if is_workbook(archive):
                return open_workbook(file, score, reading, limit, is_xlsx=is_xlsx(archive))
            if is_arrays(archive):
                return array_table(load_arrays(archive), score, reading)
    if kind is Kind.OLD_OFFICE:
        return open_workbook(file, score, reading, limit, is_xlsx=False)
    if kind is Kind.NUMPY:
        return array_table({"": load_array(file)}, score, reading)
    if kind is Kind.MATLAB:
        return array_table(load_matlab(file, limit), score, reading)
    if kind:
        raise InputError(f"This file is {kind.value}. {_ADVICE.get(kind, 'Give its table as CSV or .xlsx.')}")
    lists = load_lists(file, size)
    if is_json_lines(file):
        return _row_or_columns(JsonLines(file, reading), lists, score, reading)
    if lists:
        return array_table(lists, score, reading)
    return _open_text(file, head.decode(unicode_form(head), "replace").lstrip(), score, reading)


def _row_or_columns(lines: Table, lists: dict[str, Array], score: Score, reading: Reading) -> Table:
    """A file of one JSON line is one row, unless its lists are the wanted columns, or are all that it has."""
    if lines.listed_links:
        return lines
    with suppress(InputError):
        table = array_table({name: array for name, array in lists.items() if array.ndim}, score, reading)
        if score(table.header) == 1 or (all(array.ndim for array in lists.values()) and score(lines.header) < 1):
            return table
    return lines


def _open_text(file: BinaryIO, start: str, score: Score, reading: Reading) -> Table:
    """What starts as another kind of document may still be a title above a table."""
    cause = next((message for pattern, message in _DOCUMENTS.items() if re.match(pattern, start)), None)
    try:
        table = TextTable(read_chunks(file, reading), score, reading.columns, typed=False)
    except InputError as error:
        raise InputError(cause) if cause else error from None
    if cause and score(table.header) < 1:
        raise InputError(cause)
    return table
