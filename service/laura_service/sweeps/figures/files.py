"""A figure's files."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.figure import Figure

from laura_engine import __version__
from laura_engine.reports.plots import render
from laura_service.files.rows import csv_lines


def figure_files(figure: Figure, rows: Iterable[Mapping[str, Any]], description: str) -> dict[str, bytes]:
    """The picture as PNG and SVG, and its data as CSV."""
    pictures = {suffix: render(figure, suffix, f"LAURA {__version__} {description}") for suffix in ("png", "svg")}
    return {**pictures, "csv": b"".join(csv_lines(rows))}
