"""Numbers, as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from laura_engine.units import Floats

_MISSING = re.compile(r"-{0,3}|[?.]|n/?a|n\.a\.|#n/a|#nv|[+-]?nan|null|none|nil|missing|unknown|\\n")
_TIDY = {
    **{code + 0xFEE0: code for code in range(0x21, 0x7F)},  # full-width forms
    **dict.fromkeys(map(ord, "\u2212\u2013\u2014"), ord("-")),
    **dict.fromkeys(map(ord, "\u00a0\u202f\u2009'\u2019"), ord(" ")),
    0x200B: None,
}
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?|-inf(?:inity)?")
_GAPS = dict.fromkeys(("", "-", "n/a", "N/A", "NA", "NaN", "null"), "nan")


class AmbiguousNumber(ValueError):
    """A number such as 1,234, in a file that does not show its decimal mark."""


def find_decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that the cells show beyond doubt, if they agree on one."""
    marks = set()
    for cell in cells:
        found = re.fullmatch(r"[+-]?[\d.,]*?([.,])\d+(?:[eE][+-]?\d+)?", cell[:100])
        if found and cell.count(found[1]) == 1 and not _EITHER.fullmatch(cell):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else None


def read_number(cell: str, marks: str | None, unit: str = "") -> float:
    """A cell's value, or NaN if it is marked as missing. Raises ValueError for anything else.

    `marks` says which characters are decimal marks where 1,234 or 1.234 could be read both ways, or is None if
    that is unknown. `unit` may follow the number.
    """
    text = cell.translate(_TIDY).strip().lower()
    if _MISSING.fullmatch(text):
        return math.nan
    text = text.removesuffix(unit).rstrip()
    either = _EITHER.fullmatch(text)
    if either and marks is None:
        raise AmbiguousNumber(cell)
    if (grouped := _GROUPED.fullmatch(text)) and not (either and marks and either[1] in marks):
        text = text.replace(grouped[1], "")
    if not _DECIMAL.fullmatch(text):
        raise ValueError(cell)
    return float(text.replace(",", "."))


def read_plain_numbers(cells: list[str], marks: str | None) -> Floats | None:
    """What `read_number` gives for each cell, many times faster; or None if any cell needs a closer look."""
    for gaps in (False, True):
        texts = list(map(_GAPS.get, cells, cells)) if gaps else cells
        text = "\0".join(texts)
        if not text.encode().translate(None, b"\0-+0123456789eEna" + (marks or "").encode()):
            texts = text.replace(",", ".").split("\0") if "," in text else texts
            with suppress(ValueError):
                return np.fromiter(map(float, texts), float, len(cells)) if len(texts) == len(cells) else None
    return None
