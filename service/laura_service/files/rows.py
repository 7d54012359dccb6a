"""Writing rows as CSV, where they are at hand as rows and not as columns."""

from collections.abc import Iterable, Mapping
from typing import Any

from laura_engine.reports.rows import flatten
from laura_service.files.columns import csv_header, csv_rows


def csv_lines(rows: Iterable[Mapping[str, Any]]) -> list[bytes]:
    """The header, then the rows. A row that lacks a key has an empty cell there."""
    flat = list(map(flatten, rows))
    names = {name: None for row in flat for name in row}
    columns = {name: [row.get(name) for row in flat] for name in names}
    return [csv_header(columns), csv_rows(columns)]
