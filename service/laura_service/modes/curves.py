"""Reading error-rate curves from a file."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import BinaryIO

from laura_engine import BerCurve, InputError
from laura_engine.internal import ber_exceeds_bler
from laura_engine.limits import MAX_CURVE_POINTS
from laura_engine.units import finite_db
from laura_service.files.names import find_column, split_names
from laura_service.files.numbers import read_number
from laura_service.files.opening import open_table
from laura_service.files.reading import Reading, Table, errors_in
from laura_service.files.scales import Scales
from laura_service.files.units import Stated, stated
from laura_service.modes.curve_columns import Choice, Series, check_labels, find_series, plain_bler_column, score
from laura_service.modes.curve_rows import Row, check_one_curve, read_rows, split_rows
from laura_service.modes.digitizer import digitized_series, has_xy_pairs
from laura_service.modes.sionna import LEVELS, read_sionna

# Es/N0 and Eb/N0 are printed to two decimals; a larger mismatch means another rate.
_RATE_MISMATCH_DB = 0.1
# No code works this far below the noise, and a receiver's sensitivity in dBm always lies below.
_FAINT_DB = -40
_RATES = {"ber": ("bit_errors", "bits"), "bler": ("block_errors", "blocks")}


@dataclass
class Measured:
    """A curve as the file has it. `name` tells it from the file's others; `values` has a list for each role."""

    name: str
    values: dict[str, list[float]]

    def at_rate(self, rate: float, warn: Callable[[str], object]) -> BerCurve:
        """The curve over Es/N0. Where the file has only Eb/N0, `rate` converts it."""
        values, shift = self.values, 10 * math.log10(rate)
        if "snr" in values and "ebn0" in values:
            implied = values["snr"][0] - values["ebn0"][0]
            if abs(implied - shift) > _RATE_MISMATCH_DB:
                warn(f"Its Es/N0 and Eb/N0 imply a rate of {10 ** (implied / 10):.3g} bits a symbol, not {rate:g}.")
        ber, bler = values.get("ber"), values.get("bler")
        return BerCurve(
            snr_db=values.get("snr") or [level + shift for level in values["ebn0"]],
            ber=ber,
            bits=_whole(values.get("bits") or self._bits_in_frames()) if ber and 0 in ber else None,
            bler=bler,
            blocks=_whole(values.get("blocks")) if bler and 0 in bler else None,
        )

    def _bits_in_frames(self) -> list[float] | None:
        """AFF3CT counts frames, whose size follows from any point with errors."""
        if not {"blocks", "bit_errors"} <= self.values.keys():
            return None
        points = zip(*(self.values[role] for role in ("bit_errors", "ber", "blocks")), strict=True)
        size = min((errors / ber / sent for errors, ber, sent in points if ber > 0 < sent and errors > 0), default=0)
        return [frames * size for frames in self.values["blocks"]]


def _whole(counts: list[float] | None) -> list[float] | None:
    return counts and [float(round(count)) if 1 <= count <= 1e30 else 1.0 for count in counts]


def read_curves(file: BinaryIO, choice: Choice, reading: Reading) -> Iterator[Measured]:
    """A curve for each chosen column, and within that for each value of the columns in `by`."""
    sionna = read_sionna(file, reading)
    table = sionna or open_table(file, lambda header: 1 if has_xy_pairs(header) else score(choice, header), reading)
    every_series = digitized_series(table, choice, reading.warn) or find_series(table, choice, reading.warn)
    rows = read_rows(table, choice.where)
    by = [find_column(table.header, name, "--by") for flag in choice.by for name in split_names(flag)]
    if sionna and not by:
        by = [i for i, name in enumerate(table.header) if name in LEVELS and len(split_rows(rows, [i])) > 1]
    for series in every_series:
        for role, column in series.columns.items():
            check_labels(role, table.labels(column))
        for key, group in (split_rows(rows, by) or {(): []}).items():
            labels = [
                cell if cell[:1].isalpha() else f"{table.header[i]} {cell}" for i, cell in zip(by, key, strict=False)
            ]
            name = " ".join(filter(None, [series.name, *labels]))
            with errors_in(name):
                yield Measured(name, _read(table, series, group, choice, reading.warn))


def _read(
    table: Table, series: Series, rows: list[Row], choice: Choice, warn: Callable[[str], object]
) -> dict[str, list[float]]:
    """One curve's values by role, from the rows that have its SNR and its error rate."""
    values = _values(table, series, rows, choice, warn)
    _leave_out_raw_ber(values, table, rows, warn)
    axis, measured = "snr" if "snr" in values else "ebn0", [rate for rate in _RATES if rate in values]
    main = next((rate for rate in measured if not all(map(math.isnan, values[rate]))), measured[0])
    kept = []
    for index, row in enumerate(rows):
        gaps = math.isnan(values[axis][index]), math.isnan(values[main][index])
        if not any(gaps):
            kept.append(index)
        elif not all(gaps):  # Where both lack, this curve is only shorter than the one beside it.
            warn(f"Line {row.line} lacks its SNR or its {main.upper()}, and is left out.")
    values = {role: [column[index] for index in kept] for role, column in values.items()}
    for rate in measured:
        if any(map(math.isnan, values[rate])):
            warn(f"Its {rate.upper()} is left out, since some rows lack it.")
            del values[rate]
    if not choice.one_curve:
        points = list(zip(values[axis], values[main], strict=True))
        check_one_curve(table.header, [rows[index] for index in kept], series.columns.values(), points)
    if not 2 <= len(kept) <= MAX_CURVE_POINTS:
        raise InputError(f"A curve needs at least 2 points and at most {MAX_CURVE_POINTS}, and this has {len(kept)}.")
    if max(values[axis]) < _FAINT_DB:
        raise InputError(f"Every SNR is below {_FAINT_DB} dB, like a received power. Subtract the noise floor.")
    return values


def _values(
    table: Table, series: Series, rows: list[Row], choice: Choice, warn: Callable[[str], object]
) -> dict[str, list[float]]:
    """Every row's values by role, with NaN for a gap. Counts become error rates."""
    values = {role: [count] * len(rows) for role, count in series.counts.items()}
    scales = Scales(choice.scale, "--scale")
    has_ber = "ber" in series.columns or "bit_errors" in series.columns
    for role, column in series.columns.items():
        scale = scales.of(table.labels(column)) if role in ("snr", "ebn0") else 1.0
        try:
            values[role] = _column(role, table, column, rows, scale)
        except InputError as error:
            if not has_ber or role not in ("bler", "block_errors") or choice.columns.get(role):
                raise
            warn(f"Its block error rates are left out. {error}")
    scales.check()
    for rate, (errors, total) in _RATES.items():
        if rate not in values and {errors, total} <= values.keys():
            values[rate] = [_share(*each) for each in zip(values[errors], values[total], rows, strict=True)]
    return values


def _leave_out_raw_ber(
    values: dict[str, list[float]], table: Table, rows: list[Row], warn: Callable[[str], object]
) -> None:
    """A BER must not exceed the file's block error rate, even where the user chose the BER alone."""
    bler = values.get("bler")
    if bler is None and (column := plain_bler_column(table.header)) is not None:
        with suppress(InputError):
            bler = _column("bler", table, column, rows)
    if "ber" not in values or not bler or not ber_exceeds_bler(values["ber"], bler):
        return
    cause = "Its BER exceeds its block error rate, which no BER of decoded bits can."
    if "bler" not in values:
        raise InputError(f"{cause} Choose another, or import the block error rates alone with --bler.")
    warn(f"{cause} The BER is left out.")
    del values["ber"]


def _share(errors: float, total: float, row: Row) -> float:
    if errors < 0 or errors > total or errors % 1 > 0:
        raise InputError(f"Line {row.line} has {errors:g} errors in {total:g} sent. Give whole counts of both.")
    return errors / total if total else math.nan


def _column(role: str, table: Table, column: int, rows: list[Row], scale: float = 1.0) -> list[float]:
    labels = table.labels(column)
    is_snr, is_rate = role in ("snr", "ebn0"), role in _RATES
    linear, percent = is_snr and stated(*labels) is Stated.LINEAR, re.search("%|percent|pct", " ".join(labels).lower())
    values = []
    for line, cells in rows:
        cell, place = cells[column], f"Line {line}, column {labels[0]}"
        try:
            # In dB or as a rate, 1,234 can only be a fraction; as a count, only thousands.
            marks = None if linear and "," in cell else ".," if is_snr or is_rate else ""
            value = scale * read_number(cell, marks, "%" if is_rate else "" if linear else "db")
        except ValueError:
            raise InputError(f"{place}: cannot read {cell[:40]!r}. Give a plain number.") from None
        if is_rate and (percent or "%" in cell):
            value /= 100
        if linear and not math.isnan(value):
            value = -math.inf if (level := finite_db(value)) is None else level
        if (is_rate and (value < 0 or value > 1)) or (is_snr and abs(value) > 120):
            expected = f"a {role.upper()} from 0 to 1" if is_rate else "an SNR from -120 to 120 dB"
            raise InputError(f"{place}: {cell[:40]} is out of range. Give {expected}.")
        values.append(value)
    if is_rate and percent and not table.shows_percent and not any(value > 0.01 for value in values):
        raise InputError(
            f"The column {labels[0]} is in percent, where this kind of workbook may keep 20% as 20 or as 0.2. "
            "Save it as .xlsx or CSV."
        )
    return values
