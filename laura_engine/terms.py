"""The words that settings and results choose from, and the defaults that the service's schemas show."""

from functools import cache
from typing import Literal, NamedTuple, get_args

Objective = Literal["max_snr", "min_power"]
ListenerDecoder = Literal["table", "any"]
TABLE_NAMES = ("paper", "nr-table-1", "wifi-ofdm", "dvb-s2")

Threat = Literal["first_slot", "overhearing", "eavesdroppers", "collusion"]
Reason = Literal["security", "weak_channel", "search_limit", "not_sounded", "offset"]
Basis = Literal["fit", "curve", "thresholds", "bound"]

Method = Literal["monte_carlo", "analytical"]
FadingModel = Literal["rayleigh", "rician", "nakagami"]
RelaySnr = Literal["exact", "min_bound"]
Layout = Literal["alternating", "one_sided"]


@cache
def unchecked(threats: tuple[Threat, ...]) -> tuple[Threat, ...]:
    """The threats that are not among these."""
    return tuple(threat for threat in get_args(Threat) if threat not in threats)


class Unset(float):
    """A default that gives way to a block error target, where the same number given on purpose would not."""


BER_TARGET_RELAY = 0.1
BER_TARGET_DESTINATION = Unset(1e-6)


class Listener(NamedTuple):
    """An untrusted relay, an eavesdropper, or a coalition of them, by their positions from 0."""

    relays: tuple[int, ...]
    eavesdroppers: tuple[int, ...]


class Line(NamedTuple):
    """Relays on a line across the direct link, the first one on it."""

    num_relays: int
    relay_distance: float
    layout: Layout
    relay_spacing: float
    path_loss_exponent: float

    @property
    def positions(self) -> list[tuple[float, float]]:
        """Each relay's (x, y)."""
        one_sided = self.layout == "one_sided"
        steps = [i if one_sided else (i + 1) // 2 * (1 if i % 2 else -1) for i in range(self.num_relays)]
        return [(self.relay_distance, step * self.relay_spacing) for step in steps]


PAPER_LINE = Line(num_relays=5, relay_distance=0.9, layout="alternating", relay_spacing=0.1, path_loss_exponent=4.0)
