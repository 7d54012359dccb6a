"""Which rows of a table make up each curve. Curves are never merged: the result would describe no decoder."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from laura_engine import InputError
from laura_engine.limits import MAX_CURVE_POINTS, MAX_MODES
from laura_service.files.names import find_column, numbered, plain, show
from laura_service.files.reading import Table
from laura_service.files.units import words

MAX_CELLS = 2_000_000
_SETTINGS = re.compile(
    r"(mcs|mode|tm|modcod|mod|modulation|code|coding|(code )?rate|scheme|decoder|curve|series|sf|cbs|cqi|category"
    r"|(block|code) (length|size))( index| id| name)?|index|table"
)
_OVERRIDE = "Give --one-curve if they are one after all."


class Row(NamedTuple):
    """A line of data."""

    line: int
    cells: Sequence[str]


def _value(cell: str) -> str | float:
    try:
        return float(cell.replace(",", ".")) if re.match(r"[+-]?[\d.]", cell) else plain(cell)
    except ValueError:
        return plain(cell)


def read_rows(table: Table, conditions: Sequence[str]) -> list[Row]:
    """The rows that meet conditions such as `mode=ldpc`. Those on one column are alternatives."""
    wanted: dict[int, set[str | float]] = {}
    for condition in conditions:
        name, equals, value = condition.partition("=")
        if not equals:
            raise InputError("Give COLUMN=VALUE.", "--where")
        wanted.setdefault(find_column(table.header, name.strip(), "--where"), set()).add(_value(value.strip()))
    rows, width, units = list[Row](), len(table.header), None
    seen: dict[int, dict[str, None]] = {column: {} for column in wanted}
    if width * MAX_CURVE_POINTS > MAX_CELLS:
        raise InputError(f"The table has {width:,} columns. Keep at most {MAX_CELLS // MAX_CURVE_POINTS:,}.")
    for block in table.blocks(range(width), 0):
        for row, cause in block.malformed.items():
            fix = "Give one cell a name, and quote any that hold the separator."
            raise InputError(f"Line {block.lines[row]} has {cause}. {fix}")
        if units not in (None, units := list(map(table.labels, range(width)))):
            raise InputError(f"The units change above line {block.lines[0]}. Split the file there.")
        for column, values in seen.items():
            values |= dict.fromkeys(block.cells[column]) if len(values) < MAX_CURVE_POINTS else {}
        every = map(Row, block.lines, zip(*block.cells, strict=True))
        rows += (row for row in every if all(_value(row.cells[column]) in wanted[column] for column in wanted))
        if len(rows) > min(MAX_MODES * MAX_CURVE_POINTS, MAX_CELLS // width):
            raise InputError(f"A curve has at most {MAX_CURVE_POINTS} points. Thin it, or choose rows with --where.")
    for column, asked in wanted.items():
        if not asked <= {_value(row.cells[column]) for row in rows}:
            name = table.header[column]
            raise InputError(f"No row is left for some value of {name}. It has: {show(seen[column])}", "--where")
    return rows


def split_rows(rows: list[Row], columns: Sequence[int]) -> dict[tuple[str, ...], list[Row]]:
    """The rows for each value of some columns, in the file's order."""
    groups: dict[tuple[str | float, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(_value(row.cells[column]) for column in columns), []).append(row)
    return {tuple(group[0].cells[column] for column in columns): group for group in groups.values()}


def check_one_curve(
    header: list[str], rows: list[Row], used: Collection[int], points: list[tuple[float, float]]
) -> None:
    """Refuse rows that hold several curves. `points` has each row's SNR and error rate."""
    mixed = _looks_mixed(points)
    named = []
    for column, name in enumerate(header):
        values = [_value(row.cells[column]) for row in rows]
        sizes = Counter(values)
        if column in used or len(sizes) < 2 or plain(name) == "status":  # A status says why a point's run ended.
            continue
        is_label = min(sizes.values()) > 1 and all(isinstance(value, str) and value[:1].isalpha() for value in sizes)
        is_setting = bool(_SETTINGS.fullmatch(" ".join(words(name))))
        pairs = {(value, snr) for value, (snr, _) in zip(values, points, strict=True)}
        parts = mixed and len(pairs) == len(rows) >= 2 * len(sizes)
        if is_label or (is_setting and (len(sizes) < len(rows) or name.lower() != "index")) or parts:
            named.append((not is_setting, not is_label, len(sizes), column))
    if named:
        name, values = numbered(header)[column := min(named)[-1]], [*dict.fromkeys(row.cells[column] for row in rows)]
        raise InputError(
            f"The column {name} tells several curves apart: {show(map(str, values))}. Make a mode of each with "
            f"--by {shlex.quote(show([name]))}, or choose one with --where {shlex.quote(f'{name}={values[0]}')}. "
            f"{_OVERRIDE}"
        )
    if mixed:
        raise InputError(
            f"The rows seem to hold several curves, since {mixed}. Give each a file of its own. {_OVERRIDE}"
        )


def _looks_mixed(points: list[tuple[float, float]]) -> str | None:
    """Why points cannot be one curve. One point measured twice, or a little noise, is no such reason."""
    ordered = sorted(set(points), key=lambda point: (point[0], -point[1]))
    if len({first[0] for first, second in pairwise(ordered) if first[0] == second[0]}) > 1:
        return "SNRs repeat with other error rates"
    rises = [(low, snr, high) for (_, low), (snr, high) in pairwise(ordered) if high > 1.5 * low]
    for low, snr, high in rises:
        if high > max(100 * low, 0.01):
            return f"the error rate leaps from {low:g} to {high:g} at an SNR of {snr:g}"
    steps = [second[0] - first[0] for first, second in pairwise(points)]
    starts_again = any(step < 0 for step in steps) and any(step > 0 for step in steps)
    return "the SNRs start again, and the error rates zigzag" if starts_again and len(rises) > 1 else None
