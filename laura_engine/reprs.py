"""Reprs that fit on a few lines."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

import numpy as np

_MOST_ITEMS = 6


def _short(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, np.ndarray):
        return _short(value.tolist())
    if type(value) in (list, tuple):
        many = len(value) > _MOST_ITEMS
        return f"[{_short(value[0])}, ... {len(value)} in all]" if many else f"[{', '.join(map(_short, value))}]"
    return getattr(value, "__name__", None) or repr(value)


def brief(name: str, values: Mapping[str, Any]) -> str:
    """A call, with numbers rounded and long lists cut."""
    return f"{name}({', '.join(f'{key}={_short(value)}' for key, value in values.items())})"


def unusual(thing: Any) -> dict[str, Any]:
    """A dataclass's arguments, but for those left at their defaults."""
    found = {}
    for each in fields(thing):
        usual = each.default if each.default_factory is MISSING else each.default_factory()
        if each.init and each.repr and (usual is MISSING or not np.array_equal(getattr(thing, each.name), usual)):
            found[each.name] = getattr(thing, each.name)
    return found


class Brief:
    """For a dataclass with `repr=False`: shows only the arguments that were set."""

    def __repr__(self) -> str:
        return brief(type(self).__name__, unusual(self))
