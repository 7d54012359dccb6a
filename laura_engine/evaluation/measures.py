"""Declaring the measures of a point."""

from dataclasses import MISSING, field
from typing import Any


def always(meaning: str, default: Any = MISSING) -> Any:
    """A measure that every answer has, if only as null."""
    return field(default=default, metadata={"meaning": meaning, "optional": False})


def optional(meaning: str) -> Any:
    """A measure that only some sweeps report. It is None in the others, and their JSON leaves it out."""
    return field(default=None, metadata={"meaning": meaning, "optional": True})
