"""A mode table in any form that a caller may give it."""

from collections.abc import Iterable, Mapping
from typing import Any

from laura_engine.errors import InputError
from laura_engine.mappings import from_fields
from laura_engine.modes.curves import BerCurve
from laura_engine.modes.fits import BerFit
from laura_engine.modes.fixed import FixedThresholds
from laura_engine.modes.standard import named_table, table_name
from laura_engine.modes.table import Mode, check_table

# How a mode's performance is described, by its field in a request.
DESCRIPTIONS: dict[str, type[BerFit | FixedThresholds | BerCurve]] = {
    "fit": BerFit,
    "thresholds": FixedThresholds,
    "curve": BerCurve,
}


def read_modes(given: Any) -> tuple[Mode, ...]:
    """From a table's name, or from modes, each a `Mode` or a dictionary as in a request. One stands for a list."""
    if isinstance(given, str):
        return named_table(table_name(given))
    listed = given if isinstance(given, Iterable) and not isinstance(given, Mapping) else [given]
    modes = tuple(_read_mode(each, "modes", index) for index, each in enumerate(listed))
    check_table(modes)
    return given if isinstance(given, tuple) and given == modes else modes  # A named table keeps its identity.


def _read_mode(given: Any, *field: str | int) -> Mode:
    if isinstance(given, Mode):
        return given
    fields = {name: value for name, value in given.items() if value is not None} if isinstance(given, Mapping) else {}
    if len(kinds := fields.keys() & DESCRIPTIONS) != 1:
        raise InputError("Give a Mode, or a dictionary with rate and exactly one of fit, thresholds and curve.", *field)
    [kind] = kinds
    performance = from_fields(DESCRIPTIONS[kind], fields.pop(kind), *field, kind)
    return from_fields(Mode, fields | {"performance": performance}, *field)
