"""Writing rows as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
# A list becomes one column an item, under these names.
_ITEM_NAMES = {
    "relay_powers": ("relay_power", 0),
    "mean_relay_powers": ("mean_relay_power", 0),
    "relay_shares": ("relay_share", 0),
    "tm_probabilities": ("tm_probability", 0),
    "feasibility_probabilities": ("feasibility_probability", 1),
}


def flatten(row: Mapping[str, Any]) -> dict[str, Any]:
    """A row with one value a column."""
    flat: dict[str, Any] = {}
    for name, value in row.items():
        if name.endswith("_ci95"):
            flat[f"{name}_low"], flat[f"{name}_high"] = value or (None, None)
        elif name in _ITEM_NAMES:
            stem, first = _ITEM_NAMES[name]
            flat |= {f"{stem}_{index}": item for index, item in enumerate(value, first)}
        else:
            flat[name] = value
    return flat


def as_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(text) else text


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    return as_text(value) if isinstance(value, str) else value


def csv_lines(rows: Iterable[Mapping[str, Any]]) -> Iterator[bytes]:
    """UTF-8 lines for rows with the same keys, the header first."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for index, row in enumerate(map(flatten, rows)):
        if index == 0:
            writer.writerow(row)
        writer.writerow(map(_cell, row.values()))
        yield buffer.getvalue().encode(errors="replace")
        buffer.seek(0)
        buffer.truncate()
