"""Reading BER curves from CSV and from AFF3CT's text output."""

import math
import re
from collections.abc import Callable
from typing import BinaryIO

from laura_engine import BerCurve, InputError
from laura_engine.internal import to_db
from laura_engine.limits import MAX_CURVE_POINTS
from laura_service.files.numbers import read_number
from laura_service.files.tables import Table, plain
from laura_service.files.text import read_lines

_NAMES = {
    "es": re.compile(r"(esn[0o]|snr|sinr)(in)?(db|lin|linear)?"),
    "eb": re.compile(r"ebn[0o](in)?(db|lin|linear)?"),
    "ber": re.compile(r"ber|biterror(rate|ratio)(ber)?"),
    "bits": re.compile(r"(n|num|total)?bits(sent)?"),
    "frames": re.compile(r"fra"),
    "errors": re.compile(r"be"),
}
# Es/N0 and Eb/N0 are printed to two decimals; a larger mismatch means another rate.
_RATE_MISMATCH_DB = 0.1


def _find_columns(header: list[str]) -> dict[str, list[int]]:
    keys = [re.sub(r"[^a-z0-9]", "", plain(name)) for name in header]
    found = {role: [i for i, key in enumerate(keys) if pattern.fullmatch(key)] for role, pattern in _NAMES.items()}
    return {role: columns for role, columns in found.items() if columns}


def _score(header: list[str]) -> float:
    found = _find_columns(header)
    return 0.6 * ("ber" in found) + 0.4 * ("es" in found or "eb" in found)


def read_curve(file: BinaryIO, rate: float, warn: Callable[[str], object]) -> BerCurve:
    """A file's curve over Es/N0. Where it has only Eb/N0, `rate` converts it."""
    table = Table(read_lines(file), _score)
    columns = _columns(table.header)
    points: list[dict[str, float]] = []
    for row in table.rows():
        line = row.line
        if misfit := table.misfit(row, 0):
            raise InputError(f"Line {line} has {misfit}. Give one cell a name, and quote any that hold the separator.")
        point = {
            role: _value(role, f"{table.header[column]} {table.units[column]}".strip(), row.cells[column], line)
            for role, column in columns.items()
        }
        if math.isnan(point["ber"]) or math.isnan(point["es" if "es" in point else "eb"]):
            warn(f"Line {line} lacks its SNR or its BER, and is left out.")
        else:
            points.append(point)
        if len(points) > MAX_CURVE_POINTS:
            raise InputError(f"The curve has more than {MAX_CURVE_POINTS} points. Thin it.")
    if len(points) < 2:
        raise InputError(f"A curve needs at least 2 points, and the file has {len(points)}.")

    shift = 10 * math.log10(rate)
    if "es" in columns and "eb" in columns:
        implied = points[0]["es"] - points[0]["eb"]
        if abs(implied - shift) > _RATE_MISMATCH_DB:
            warn(f"Its Es/N0 and Eb/N0 imply a rate of {10 ** (implied / 10):.3g} bits a symbol, not {rate:g}.")
    snr_db = [point["es"] if "es" in point else point["eb"] + shift for point in points]
    ber = [point["ber"] for point in points]
    return BerCurve(snr_db=snr_db, ber=ber, bits=_bits(points) if 0 in ber else None)


def _columns(header: list[str]) -> dict[str, int]:
    found, seen = _find_columns(header), ", ".join(filter(None, header))[:300]
    if "ber" not in found:
        raise InputError(f"There is no BER column. Name one BER. The likeliest header is: {seen}")
    if "es" not in found and "eb" not in found:
        raise InputError(
            f"There is no SNR column. A mode needs BER against Es/N0, Eb/N0 or SNR. The columns are: {seen}"
        )
    for columns in found.values():
        if len(columns) > 1:
            raise InputError(f"Keep only one of the columns {' and '.join(header[column] for column in columns)}.")
    return {role: column for role, [column] in found.items()}


def _value(role: str, name: str, cell: str, line: int) -> float:
    is_snr, is_ber = role in ("es", "eb"), role == "ber"
    linear = is_snr and "lin" in name.lower()
    try:
        # In dB or as a BER, 1,234 can only be a fraction; as a count, only thousands.
        marks = None if linear and "," in cell else ".," if is_snr or is_ber else ""
        value = read_number(cell, marks, "%" if is_ber else "" if linear else "db")
    except ValueError:
        raise InputError(f"Line {line}, column {name}: cannot read {cell[:40]!r}. Give a plain number.") from None
    if is_ber and "%" in name + cell:
        value /= 100
    if linear and not math.isnan(value):
        value = -math.inf if (level := to_db(value)) is None else level
    if (is_ber and (value < 0 or value > 1)) or (is_snr and abs(value) > 120):
        expected = "a BER from 0 to 1" if is_ber else "an SNR from -120 to 120 dB"
        raise InputError(f"Line {line}, column {name}: {cell[:40]} is out of range. Give {expected}.")
    return value


def _bits(points: list[dict[str, float]]) -> list[float] | None:
    """The bits sent at each point. AFF3CT counts frames, whose size follows from any point with errors."""
    if "bits" in points[0]:
        bits = [point["bits"] for point in points]
    elif "frames" in points[0] and "errors" in points[0]:
        sizes = (p["errors"] / p["ber"] / p["frames"] for p in points if p["ber"] > 0 and p["frames"] > 0 < p["errors"])
        size = min(sizes, default=math.nan)
        bits = [point["frames"] * size for point in points]
    else:
        return None
    return [float(round(count)) if 1 <= count <= 1e30 else 1.0 for count in bits]
