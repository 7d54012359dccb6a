"""Declaring the measures of a point."""

from dataclasses import MISSING, field
from typing import Any


def always(meaning: str, default: Any = MISSING, *, label: str | None = None) -> Any:
    """A measure that every answer has, if only as null. With a `label` for its axis, it can be plotted."""
    return field(default=default, metadata={"meaning": meaning, "label": label, "optional": False})


def optional(meaning: str, *, label: str | None = None) -> Any:
    """A measure that only some sweeps report. It is None in the others, and their JSON leaves it out."""
    return field(default=None, metadata={"meaning": meaning, "label": label, "optional": True})
