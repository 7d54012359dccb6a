"""Writing many rows at once, from their columns. Numbers become text in compiled code, an array at a time."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from laura_engine.reports.rows import flatten

Cell = str | float | None
Columns = Mapping[str, NDArray[Any] | Sequence[Cell]]
"""By name: numbers with NaN for none, a matrix for a list a row, or plain values."""

_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_STARTS_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def _numbers(values: NDArray[Any], none: bytes) -> list[bytes]:
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).replace(b"null", none)
    return text[2:-2].split(b"],[") if values.ndim == 2 else text[1:-1].split(b",")


def _csv_cell(value: Cell) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if not isinstance(value, str):
        return b"" if value is None else str(value).lower().encode()
    text = f"'{value}" if value.startswith(_STARTS_FORMULA) and not _NUMBER.fullmatch(value) else value
    return ('"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text).encode(errors="replace")


def _csv_cells(values: Sequence[Cell]) -> list[bytes]:
    written = {value: _csv_cell(value) for value in set(values)}
    return list(map(written.__getitem__, values))


def csv_header(columns: Columns) -> bytes:
    """The line of names, with a column for each item of a list."""
    return b",".join(map(_csv_cell, flatten({name: values[0] for name, values in columns.items()}))) + b"\n"


def csv_rows(columns: Columns) -> bytes:
    """UTF-8 lines."""
    cells = [
        _numbers(values, b"") if isinstance(values, np.ndarray) else _csv_cells(values)
        for values in columns.values()
        if not isinstance(values, np.ndarray) or values.size
    ]
    return b"\n".join(map(b",".join, zip(*cells, strict=True))) + b"\n"


def json_rows(columns: Columns) -> bytes:
    """An object a row, between commas."""
    fields, cells = [], []
    for name, values in columns.items():
        if isinstance(values, np.ndarray):
            fields.append(orjson.dumps(name) + (b":[%s]" if values.ndim == 2 else b":%s"))
            cells.append(_numbers(values, b"null"))
        else:
            fields.append(orjson.dumps(name) + b":%s")
            cells.append(list(map(orjson.dumps, values)))
    return b",".join(map((b"{%s}" % b",".join(fields)).__mod__, zip(*cells, strict=True)))
