"""From requests to decisions. The routes and the command line share this."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from laura_engine import Decision, InputError, Mode, OuterLoop, Policy, decide_from_soundings, probe
from laura_engine.internal import Taps, decide_links, decide_rows, read_taps
from laura_service.decisions.frames import FrameDb
from laura_service.decisions.links import as_snrs, doubt_about, linear, links_of, listeners_of, optional
from laura_service.decisions.replies import decision_reply
from laura_service.decisions.requests import BatchRequest, FrameMessage, OuterLoopState, ProbeRequest
from laura_service.decisions.settings import DecideSettings

_SETTINGS = tuple(name for name in DecideSettings.model_fields if name != "noise_floor_dbm")
_settings_of = attrgetter(*_SETTINGS)
_STUCK = (
    "The slowest mode keeps losing frames, and the outer loop has no slower one to go to. Check the SNR estimates and "
    "the mode table, or raise reliability_offset_db so that such frames are not sent."
)


class Decider:
    """Holds the server's mode table, and the policies of recent requests."""

    def __init__(self, modes: tuple[Mode, ...]) -> None:
        self.modes = modes
        self._policy = lru_cache(maxsize=128)(self._build_policy)

    def _build_policy(self, values: tuple[Any, ...]) -> Policy:
        settings = DecideSettings.model_construct(**dict(zip(_SETTINGS, values, strict=True)))
        with locating(settings):
            return settings.to_policy(
                self.modes, settings.scheme, settings.num_cooperating, settings.limit("total_power")
            )

    def policy(self, settings: DecideSettings) -> Policy:
        """The policy for these settings, built once for a controller that keeps sending the same."""
        return self._policy(_settings_of(settings))


def decide_frame(message: FrameMessage, settings: DecideSettings, policy: Policy) -> dict[str, Any]:
    """A `DecideResponse`, as JSON values."""
    loop = None if message.outer_loop is None else _advance(message.outer_loop, policy)
    unit = message.unit
    try:
        frame = as_snrs(message.snrs, unit, message.noise_floor_dbm or settings.noise_floor_dbm)
        decision = _decide(frame, unit, settings, policy, loop.offset_db if loop else 0.0)
    except InputError as error:
        raise _located(error, settings, unit) from None
    reply = decision_reply(decision, policy, settings, message.frame_id, doubt_about(frame, unit))
    if loop:
        reply["outer_loop"] = {"ack": None, "last_tm": decision.tm, **vars(loop)}
        if loop.stuck:
            reply.setdefault("warning", _STUCK)
    return reply


def decide_batch(request: BatchRequest, policy: Policy) -> list[dict[str, Any]]:
    """One `DecideResponse` a frame, as JSON values."""
    frames, ids, unit = request.snrs, request.frame_id or (None,), request.unit
    if len(ids) not in (1, len(frames)):
        raise InputError(f"Give one name for each of the {len(frames)} frames, or one for all.", "frame_id")
    decisions = _decide_together(request, policy) or _decide_apart(request, policy)
    return [
        decision_reply(decision, policy, request, frame_id, doubt_about(frame, unit))
        for frame, decision, frame_id in zip(frames, decisions, ids * (len(frames) // len(ids)), strict=True)
    ]


def probe_frame(request: ProbeRequest, policy: Policy) -> dict[str, Any]:
    """A `ProbeResponse`, as JSON values."""
    unit, ids = request.unit, request.relay_ids
    with locating(request, unit):
        known = as_snrs(request.snrs, unit, request.noise_floor_dbm)
        found = probe(
            optional(known.sr, unit), policy, mean_sr=optional(known.mean_sr, unit), **listeners_of(known, unit)
        )
    request.check_relay_ids(len(known.sr or known.mean_sr or ()))
    soundings = [{"tm": tm, "source_power": power} for tm, power in enumerate(found.source_powers or (), 1)]
    if request.nominal_power_dbm is not None:
        soundings = [each | {"source_power_dbm": request.to_dbm(each["source_power"] or 0.0)} for each in soundings]
    return {
        "scheme": policy.scheme,
        "measure_relays": found.measure_relays,
        "measure_relay_ids": ids and [ids[relay] for relay in found.measure_relays],
        "subsets": found.subsets,
        "soundings": soundings or None,
        "frame_id": request.frame_id,
    }


def _taps(frame: Any, unit: str, policy: Policy) -> Taps | None:
    if frame.rr is None and not frame.eavesdroppers:
        return None
    return read_taps((len(frame.sr),), **listeners_of(frame, unit), leak_probability=policy.leak_probability)


def _decide(frame: Any, unit: str, settings: DecideSettings, policy: Policy, offset_db: float) -> Decision:
    settings.check_relay_ids(len(frame.sr))
    mean_sr, rows = optional(frame.mean_sr, unit), frame.equivalent
    if rows is None:
        return decide_links(np.array(links_of(frame, unit)), policy, mean_sr, offset_db, _taps(frame, unit, policy))
    if frame.sd is not None or any(snr is not None for snr in frame.rd):
        raise InputError("Give either equivalent, or sd and rd.", "equivalent")
    if len(set(map(len, rows))) > 1:
        raise InputError("Give lists of equal length, with null where not sounded.", "equivalent")
    soundings = linear(rows[0], unit) if len(rows) == 1 else [linear(row, unit) for row in rows]
    known = {"mean_sr": mean_sr, **listeners_of(frame, unit)}
    return decide_from_soundings(linear(frame.sr, unit), soundings, policy, offset_db=offset_db, **known)


def _decide_together(request: BatchRequest, policy: Policy) -> list[Decision] | None:
    """One solver call for frames of one shape. None if they differ, or one is at fault and must be found."""
    unit = request.unit
    try:
        frames = [as_snrs(frame, unit, request.noise_floor_dbm) for frame in request.snrs]
        shapes = {
            (
                len(frame.sr),
                frame.mean_sr and len(frame.mean_sr),
                frame.equivalent,
                frame.rr is None,
                len(frame.eavesdroppers),
            )
            for frame in frames
        }
        if len(shapes) != 1 or frames[0].equivalent is not None:
            return None
        request.check_relay_ids(len(frames[0].sr))
        means = None if frames[0].mean_sr is None else [linear(frame.mean_sr, unit) for frame in frames]
        if taps := _taps(frames[0], unit, policy):
            taps = taps._replace(
                snrs=np.concatenate([each.snrs for frame in frames if (each := _taps(frame, unit, policy))])
            )
        return list(decide_rows(np.array([links_of(frame, unit) for frame in frames]), policy, means, taps))
    except InputError:
        return None


def _decide_apart(request: BatchRequest, policy: Policy) -> list[Decision]:
    decisions, unit = [], request.unit
    for index, frame in enumerate(request.snrs):
        try:
            decisions.append(_decide(as_snrs(frame, unit, request.noise_floor_dbm), unit, request, policy, 0.0))
        except InputError as error:
            raise _located(InputError(f"Frame {index}: {error.message}", *error.field), request, unit, index) from None
    return decisions


def _advance(state: OuterLoopState, policy: Policy) -> OuterLoop:
    try:
        loop = OuterLoop(**state.model_dump(exclude={"ack", "last_tm"}))
        if state.last_tm is not None:
            return loop.after(tm=state.last_tm, ack=state.ack, policy=policy)
        if state.ack is not None:
            raise InputError("Add the mode that ack refers to, as the last answer's outer_loop has it.", "last_tm")
        return loop
    except InputError as error:
        raise error.inside("outer_loop") from None


def _located(error: InputError, settings: DecideSettings, *frame: str | int) -> InputError:
    return error.inside(*frame) if error.field[0] in FrameDb.model_fields else settings.as_given(error)


@contextmanager
def locating(settings: DecideSettings, *frame: str | int) -> Iterator[None]:
    """The engine names SNRs bare. In a request they stand inside the frame, and limits may be in dBm."""
    try:
        yield
    except InputError as error:
        raise _located(error, settings, *frame) from None
