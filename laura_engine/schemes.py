"""The nine schemes: three ways to select relays, times three ways to set powers."""

from enum import IntEnum
from typing import NamedTuple

from laura_engine.errors import InputError


class Selection(IntEnum):
    """How the cooperating relays are picked. The value is the digit in the scheme's name."""

    BEST_SUBSET = 1
    HIGHEST_SR = 2
    HIGHEST_MEAN_SR = 3


class PowerRule(IntEnum):
    """Which powers adapt to the frame."""

    ADAPTIVE = 0
    CONSTANT_RELAYS = 1
    CONSTANT = 2


class Scheme(NamedTuple):
    """A selection rule and a power rule."""

    name: str
    selection: Selection
    power_rule: PowerRule


_SUFFIXES = {PowerRule.ADAPTIVE: "", PowerRule.CONSTANT_RELAYS: "-CPR", PowerRule.CONSTANT: "-CP"}

SCHEMES = {
    (name := f"LAURA{selection.value}{suffix}"): Scheme(name, selection, rule)
    for rule, suffix in _SUFFIXES.items()
    for selection in Selection
}
PAPER_SCHEMES = ("LAURA1", "LAURA2", "LAURA1-CPR", "LAURA2-CPR", "LAURA3-CPR", "LAURA1-CP")


def find_scheme(name: str) -> Scheme:
    """The scheme of this name, in any letter case and with `_` or `-`."""
    try:
        return SCHEMES[name.upper().replace("_", "-")]
    except (KeyError, AttributeError):
        raise InputError(f"Give one of {', '.join(SCHEMES)}.", "scheme") from None
