"""From cells to linear SNRs."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from laura_engine import InputError, from_db
from laura_engine.limits import NOISE_FLOOR_DBM, SNR_DB, SNR_LINEAR
from laura_engine.units import Floats
from laura_service.files.names import find_column
from laura_service.files.numbers import AmbiguousNumber, find_decimal_mark, read_number, read_plain_numbers
from laura_service.files.reading import Block, Table
from laura_service.files.units import is_unit
from laura_service.traces.links import Link
from laura_service.traces.schemas import DecimalMark
from laura_service.traces.unit_check import UnitCheck, check_floor_labels, check_labels

_SAMPLE_ROWS = 500


class Fault(NamedTuple):
    """Why a frame cannot be used."""

    reason: str
    note: str


class Frames(NamedTuple):
    """Some frames. `snrs` is linear, with a column a link and NaN where missing. `faults` is by position."""

    lines: Sequence[int]
    ids: Sequence[str | None]
    snrs: Floats
    faults: dict[int, Fault]


class Cells:
    """Some columns of a block's rows, by their places in the table."""

    def __init__(self, block: Block, columns: Sequence[int]) -> None:
        self.lines, self.malformed = block.lines, block.malformed
        self.of: Mapping[int, list[str]] = dict(zip(columns, block.cells, strict=True))

    def only(self, rows: list[int]) -> "Cells":
        """These rows, of which none is malformed."""
        cells = [[column[row] for row in rows] for column in self.of.values()]
        return Cells(Block([self.lines[row] for row in rows], cells, {}), list(self.of))


def linear_marks(table: Table, decimal: DecimalMark, columns: Sequence[list[str]]) -> str | None:
    """Which characters are decimal marks in a table's linear SNRs, as far as its first rows show."""
    if decimal != "auto":
        return "." if decimal == "point" else ","
    sample = [cell for column in columns for cell in column[:_SAMPLE_ROWS]]
    quoted_commas = any("," in cell for cell in sample)
    if table.typed:
        return find_decimal_mark(cell for cell in sample if "," in cell)
    return find_decimal_mark(sample) or ("." if table.comma_separated and not quoted_commas else None)


class LinkReader:
    """Reads one link from a column of one table."""

    def __init__(self, link: Link, table: Table, column: int, decimal: DecimalMark, warn: Callable[[str], object]):
        self.link, self._table, self._column = link, table, column
        self._floor = find_column(table.header, link.floor, "noise_floor_dbm") if isinstance(link.floor, str) else None
        self.columns = [column] if self._floor is None else [column, self._floor]
        self.unit_check, self._decimal = UnitCheck(link, warn), decimal
        self._checked: list[list[str]] = []
        self._check_labels()

    def _check_labels(self) -> None:
        labels = list(map(self._table.labels, self.columns))
        if labels != self._checked:
            check_labels(self.link, labels[0][0], labels[0])
            for floor in labels[1:]:
                check_floor_labels(floor[0], floor)
            self._checked = labels

    def read(self, cells: Cells, marks: str | None, faults: dict[int, Fault]) -> Floats:
        """The SNRs. A row that cannot be read gets a fault, unless it has one. `marks` is from `linear_marks`."""
        self._check_labels()
        link = self.link
        if link.unit != "linear" and self._decimal == "auto":
            marks = ".,"  # Nothing reaches a thousand dB.
        values = levels = self._numbers(cells, self._column, marks, faults)
        if self._floor is not None:
            floors = self._numbers(cells, self._floor, marks, faults)
            self._check_range(self._floor, floors, floors, NOISE_FLOOR_DBM, faults)
            levels = values - np.where(floors > NOISE_FLOOR_DBM[1], np.nan, floors.clip(NOISE_FLOOR_DBM[0]))
        elif link.unit == "dbm":
            levels = values - float(link.floor)
        if link.unit == "linear":
            self._check_range(self._column, values, levels, SNR_LINEAR, faults)
            snrs = values
        else:
            self._check_range(self._column, values, np.where(levels == -np.inf, 0, levels), SNR_DB, faults)
            snrs = from_db(np.minimum(levels, SNR_DB[1]))
        # A value out of range, such as -999, marks a gap and shows no unit.
        self.unit_check.add(values, np.where(levels < SNR_DB[0], np.nan, snrs))
        return snrs

    def _check_range(
        self, column: int, values: Floats, levels: Floats, bounds: tuple[float, float], faults: dict[int, Fault]
    ) -> None:
        for row in np.flatnonzero((levels < bounds[0]) | (levels > bounds[1])).tolist():
            shift = values[row] - levels[row] if np.isfinite(values[row]) else 0
            note = f"{values[row]:g} is outside {bounds[0] + shift:g} to {bounds[1] + shift:g}"
            faults.setdefault(row, Fault("invalid_value", f"column {self._table.header[column]}: {note}"))

    def _numbers(self, cells: Cells, column: int, marks: str | None, faults: dict[int, Fault]) -> Floats:
        texts, name, typed = cells.of[column], self._table.header[column], self._table.typed
        if not cells.malformed and (values := read_plain_numbers(texts, "." if typed else marks)) is not None:
            return values
        values, suffix = np.full(len(texts), np.nan), self.link.unit.removeprefix("linear")
        for row, cell in enumerate(texts):
            if row in cells.malformed:
                continue
            try:
                values[row] = read_number(cell, "." if typed and "," not in cell else marks, suffix)
            except AmbiguousNumber:
                doubt = f"{cell} may be a fraction or thousands. Set decimal to point or comma."
                raise InputError(f"Line {cells.lines[row]}, column {name}: {doubt}", "decimal") from None
            except ValueError:
                if column == self._column and is_unit(unit := re.sub(r"^[\d\s.,+\u2212-]*", "", cell)):
                    check_labels(self.link, f"{name}, on line {cells.lines[row]},", [unit])
                faults.setdefault(row, Fault("invalid_value", f"column {name}: {cell[:40]!r} is not a number"))
        return values
