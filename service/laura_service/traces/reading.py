"""Reading recorded SNRs from CSV."""

import math
import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import chain, islice
from typing import BinaryIO, NamedTuple

from laura_engine import InputError
from laura_engine.limits import SNR_DB, SNR_LINEAR
from laura_service.files.numbers import AmbiguousNumber, find_decimal_mark, read_number
from laura_service.files.tables import Table, plain
from laura_service.files.text import read_lines
from laura_service.traces.schemas import TraceSpec, split_names

_SAMPLE_ROWS = 500
_STATED_UNIT = re.compile(r"[^a-z](db|lin|linear)\W*$")


class TraceRow(NamedTuple):
    """One frame. `snrs` holds sd, every sr, every rd and any mean_sr, in the trace's unit, NaN where missing.

    A row that cannot be read has a `fault`, which `note` explains.
    """

    line: int
    frame_id: str | None
    snrs: list[float]
    fault: str | None = None
    note: str | None = None


class Trace:
    """A trace, read as it is iterated."""

    def __init__(self, file: BinaryIO, spec: TraceSpec) -> None:
        self._spec, self._in_db = spec, spec.unit == "db"
        self._bounds = SNR_DB if self._in_db else SNR_LINEAR
        self.num_relays = len(split_names(spec.sr))
        self._constants = self._read_constants(split_names(spec.mean_sr or ""))
        listed = {"sr": spec.sr, "rd": spec.rd, "mean_sr": "" if self._constants else spec.mean_sr or ""}
        wanted = [("sd", spec.sd), *((field, name) for field, names in listed.items() for name in split_names(names))]
        keys = {plain(name) for _, name in wanted}
        self.table = Table(
            read_lines(file, spec.encoding), lambda cells: len(keys & set(map(plain, cells))) / len(keys)
        )
        self._columns = [self._column(field, name) for field, name in wanted]
        self._id_column = self._column("id", spec.id) if spec.id else None
        self.names = [name for _, name in wanted]

    def _read_constants(self, names: list[str]) -> list[float]:
        try:
            values = [float(name) for name in names]
        except ValueError:
            return []
        if not all(self._bounds[0] <= value <= self._bounds[1] for value in values):
            raise InputError(f"Give numbers from {self._bounds[0]:g} to {self._bounds[1]:g}.", "mean_sr")
        return values

    def _column(self, field: str, name: str) -> int:
        header = self.table.header
        exact = [i for i, cell in enumerate(header) if cell == name]
        found = exact or [i for i, cell in enumerate(header) if plain(cell) == plain(name)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename all but one.", field)
        if not found:
            names = [cell[:100] for cell in header[:200] if cell]
            hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(name, names, n=1))
            raise InputError(f"No column is named {name!r}.{hint} The columns are: {', '.join(names)[:1000]}", field)
        return found[0]

    def __iter__(self) -> Iterator[TraceRow]:
        rows = self._cells_in_use()
        sample = list(islice(rows, _SAMPLE_ROWS))
        marks = self._decimal_marks([cell for *_, cells in sample for cell in cells])
        for line, misfit, frame_id, cells in chain(sample, rows):
            if misfit:
                yield TraceRow(line, frame_id, [], "malformed_row", misfit)
            else:
                yield self._read(line, frame_id, cells, marks)

    def _cells_in_use(self) -> Iterator[tuple[int, str | None, str | None, list[str]]]:
        """Each row's line, misfit, id and SNRs. Holding no more keeps a sample of very wide rows small."""
        table, last_needed, checked = self.table, max(self._columns), None
        for row in table.rows():
            if table.units is not checked:
                self._check_units(checked := table.units)
            frame_id = None if self._id_column is None else row.cells[self._id_column][:200]
            yield row.line, table.misfit(row, last_needed), frame_id, [row.cells[i] for i in self._columns]

    def _check_units(self, units: list[str]) -> None:
        """Read in the wrong unit, a strong relay would pass for a weak one."""
        for column in self._columns:
            name = self.table.header[column]
            stated = _STATED_UNIT.search(plain(f"{name} {units[column]}"))
            if stated and (stated[1] == "db") != self._in_db:
                unit = "linear" if self._in_db else "db"
                message = f"The file labels column {name} as {unit}. Set unit to {unit}, or correct the label."
                raise InputError(message, "unit")

    def _decimal_marks(self, sample: list[str]) -> str | None:
        if self._spec.decimal != "auto":
            return "." if self._spec.decimal == "point" else ","
        if self._in_db:  # No SNR reaches a thousand dB.
            return ".,"
        quoted_commas = any("," in cell for cell in sample)
        return find_decimal_mark(sample) or ("." if self.table.comma_separated and not quoted_commas else None)

    def _read(self, line: int, frame_id: str | None, cells: list[str], marks: str | None) -> TraceRow:
        snrs, (low, high) = [], self._bounds
        for name, cell in zip(self.names, cells, strict=True):
            try:
                snr = read_number(cell, marks, "db" if self._in_db else "")
            except AmbiguousNumber:
                message = (
                    f"Line {line}, column {name}: {cell} may be a fraction or thousands. Set decimal to point or comma."
                )
                raise InputError(message, "decimal") from None
            except ValueError:
                return TraceRow(line, frame_id, [], "invalid_value", f"column {name}: {cell[:40]!r} is not a number")
            dead_link = self._in_db and snr == -math.inf
            if (snr < low or snr > high) and not dead_link:
                return TraceRow(
                    line, frame_id, [], "invalid_value", f"column {name}: {snr:g} is outside {low:g} to {high:g}"
                )
            snrs.append(snr)
        return TraceRow(line, frame_id, snrs + self._constants)
