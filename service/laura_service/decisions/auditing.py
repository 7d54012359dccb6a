"""`POST /audit`: its request, its answer, and the way between them."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from laura_engine import InputError, Policy, audit, limits
from laura_engine.terms import Basis, Threat
from laura_service.decisions.doubts import request_warnings, with_warnings
from laura_service.decisions.frames import FrameDb, FrameDbm, FrameLinear
from laura_service.decisions.links import as_snrs, links_of, listeners_of, optional
from laura_service.decisions.locating import locating
from laura_service.decisions.radios import PER_RELAY, RelayLimit, TransmitDbm
from laura_service.decisions.replies import ListenerInfo, listener_info
from laura_service.decisions.requests import InOneUnit
from laura_service.decisions.settings import DecideSettings
from laura_service.http.schemas import WHOLE, Integer, Name, Number, Reply, Schema, invalid, or_bare, within

_PARTS = {"source_power": "source", "relay_powers": "relays", "destination_power": "destination"}


class OwnPowers(Schema):
    """Transmit powers, as a decision's `power` has them."""

    source: RelayLimit
    """In multiples of the nominal power."""
    relays: Annotated[tuple[RelayLimit, ...], PER_RELAY, or_bare(RelayLimit, limits.MAX_RELAYS)]
    """One a relay, in multiples of the nominal power. 0 for a silent one."""
    destination: RelayLimit = 0
    """What the destination jams with, in multiples of the nominal power."""
    total: Number | None = None
    """Not used: the parts are added up afresh."""


class OwnPowersDbm(Schema):
    """Transmit powers, as a decision's `power_dbm` has them. Null is silence."""

    source: TransmitDbm | None
    """In dBm."""
    relays: Annotated[tuple[TransmitDbm | None, ...], PER_RELAY, or_bare(TransmitDbm | None, limits.MAX_RELAYS)]
    """One a relay, in dBm."""
    destination: TransmitDbm | None = None
    """What the destination jams with, in dBm."""
    total: Number | None = None
    """Not used: the parts are added up afresh."""


class AuditRequest(DecideSettings, InOneUnit[FrameDb, FrameLinear, FrameDbm]):
    """A frame and its settings, with a mode and powers of your own choice."""

    tm: Annotated[Integer, within((0, limits.MAX_MODES)), WHOLE]
    """The mode's number. 0 is outage."""
    power: OwnPowers | None = None
    """The transmit powers. Give this or `power_dbm`."""
    power_dbm: OwnPowersDbm | None = None
    """The transmit powers in dBm. They need `nominal_power_dbm`."""
    frame_id: Name | None = None
    """Your name for the frame, echoed."""

    @model_validator(mode="after")
    def _one_split(self) -> Self:
        if (self.power is None) == (self.power_dbm is None):
            raise invalid("Give the powers in exactly one of power and power_dbm.")
        return self


class AuditResponse(Reply):
    """The verdict. With `margin_db`, each SNR is the worst case within it."""

    secure: bool
    """Whether every listener stays at or under the mode's secure threshold. Judged even with security off."""
    reliable: bool
    """Whether the destination reaches the reliable threshold, with `reliability_offset_db`. False in outage."""
    affordable: bool
    """Whether the powers obey every limit. The scheme's own rule for powers plays no part."""
    broken_limits: list[str]
    """The settings that they do not obey, by their names without `_dbm`."""
    secure_against: list[Threat]
    """The threats that were checked."""
    not_checked: list[Threat]
    """The other threats."""
    leak_probability: float | None = None
    """With `estimation`: the most that may be called secure and yet leak, as a share of all frames. The listeners'
    SNRs are then confidence bounds."""
    security_basis: Basis | None
    """What the mode's secure threshold rests on. Null in outage."""
    equivalent_snr_db: float | None
    """The SNR at the destination after combining, in dB."""
    reliability_margin_db: float | None
    """How far that lies above the mode's reliable threshold, in dB, before any offset."""
    security_margin_db: float | None
    """How far the closest listener lies below the secure threshold, in dB. Negative for a leak."""
    closest_listener: ListenerInfo | None
    """Who hears most. Null if nobody hears anything."""
    listeners: list[ListenerInfo]
    """Every listener, the loudest first."""
    secrecy_rate: float
    """How far the destination's capacity exceeds the closest listener's, in bit/s/Hz."""
    frame_id: int | str | None
    """Echoed."""
    warning: str | None = None
    """Reasons to doubt this verdict, one a line. Each names the field and the fix. Absent if there is none."""


def audit_frame(request: AuditRequest, policy: Policy) -> dict[str, Any]:
    """An `AuditResponse`, as JSON values."""
    unit = request.unit
    with locating(request, unit):
        frame = as_snrs(request.snrs, unit, request.noise_floor_dbm)
        if frame.equivalent is not None:
            raise InputError("Soundings hold for their own powers only. Give sd and rd.", "equivalent")
        links, n = links_of(frame, unit), len(frame.sr)
        request.check_relay_ids(n)
        try:
            known = {**_powers(request), **listeners_of(frame, unit), "dr": optional(frame.dr, unit)}
            verdict = audit(links[0], links[1 : 1 + n], links[1 + n :], policy, tm=request.tm, **known)
        except InputError as error:
            if part := _PARTS.get(str(error.field[0])):
                raise InputError(
                    error.message, "power" if request.power else "power_dbm", part, *error.field[1:]
                ) from None
            raise
    reply = {name: value for name, value in vars(verdict).items() if name in AuditResponse.model_fields} | {
        "not_checked": verdict.not_checked,
        "closest_listener": listener_info(verdict.closest_listener, verdict.listener_snr_db),
        "listeners": [listener_info(*each) for each in verdict.listeners.items()],
        "frame_id": request.frame_id,
    }
    if not verdict.leak_probability:
        del reply["leak_probability"]
    return with_warnings(reply, request_warnings(request, request.snrs, unit) + verdict.warnings)


def _powers(request: AuditRequest) -> dict[str, Any]:
    if levels := request.power_dbm:
        source, destination, *relays = (
            request.from_dbm(each, "power_dbm") for each in (levels.source, levels.destination, *levels.relays)
        )
        return dict(zip(_PARTS, (source, relays, destination), strict=True))
    return {argument: getattr(request.power, part) for argument, part in _PARTS.items()}
