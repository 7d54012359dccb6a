"""The error rates that thresholds stand for."""

import math
from typing import NamedTuple

from laura_engine.errors import InputError, require_number
from laura_engine.limits import BER_TARGET, BLER_TARGET, GUARD, RELAY_BLER_TARGET
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY, Unset


class Targets(NamedTuple):
    """None stands for a target that was not given."""

    ber_target_relay: float = BER_TARGET_RELAY
    ber_target_destination: float | None = None
    bler_target_relay: float | None = None
    bler_target_destination: float | None = None

    def filled(self, usual: "Targets") -> "Targets":
        """With a mode's usual targets for those not given. Either target at the destination stands for both."""
        targets = self._replace(bler_target_relay=usual.bler_target_relay) if self.bler_target_relay is None else self
        if self.ber_target_destination or self.bler_target_destination:
            return targets
        if usual.bler_target_destination:
            return targets._replace(bler_target_destination=usual.bler_target_destination)
        return targets._replace(ber_target_destination=float(BER_TARGET_DESTINATION))

    def check(self) -> None:
        """Refuse a target out of range, and a destination that may do worse than a relay must."""
        require_number(self.ber_target_relay, BER_TARGET, "ber_target_relay")
        optional = zip(self._fields[1:], self[1:], (BER_TARGET, RELAY_BLER_TARGET, BLER_TARGET), strict=True)
        for name, target, bounds in optional:
            if target is not None:
                require_number(target, bounds, name)
        for kind, (relay, destination) in (("ber", self[:2]), ("bler", self[2:])):
            if relay and destination and destination >= relay:
                raise InputError(f"Give a target below {kind}_target_relay, {relay:g}.", f"{kind}_target_destination")


def given(target: float | None) -> float | None:
    """A target, or None if it is only the default."""
    return None if isinstance(target, Unset) else target


def any_decoder_snr(rate: float, target: float) -> float:
    """The SNR up to which no decoder of any code gets uniformly random data at a BER under the target.

    This is the rate-distortion converse: the channel's capacity must reach `rate * (1 - h(target))`.

    >>> round(any_decoder_snr(1.0, 0.1), 6)
    0.444935
    """
    entropy_left = target * math.log(2 * target) + (1 - target) * math.log1p(1 - 2 * target)  # ln 2 - h, in nats
    return math.expm1(min(rate * entropy_left, 700.0)) * (1 - GUARD)
