"""From requests to decisions. The routes and the command line share this."""

import math
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from laura_engine import Decision, InputError, Mode, OuterLoop, Policy, decide_from_soundings, probe
from laura_engine.internal import decide_links, decide_rows
from laura_service.decisions.replies import decision_reply
from laura_service.decisions.requests import (
    BatchRequest,
    FrameDb,
    FrameLinear,
    FrameMessage,
    OuterLoopState,
    ProbeRequest,
)
from laura_service.decisions.settings import DecideSettings

Frame = FrameDb | FrameLinear
_SETTINGS = tuple(DecideSettings.model_fields)
_settings_of = attrgetter(*_SETTINGS)


class Decider:
    """Holds the server's mode table, and the policies of recent requests."""

    def __init__(self, modes: tuple[Mode, ...]) -> None:
        self.modes = modes
        self._policy = lru_cache(maxsize=128)(self._build_policy)

    def _build_policy(self, values: tuple[Any, ...]) -> Policy:
        settings = DecideSettings.model_construct(**dict(zip(_SETTINGS, values, strict=True)))
        return settings.to_policy(self.modes, settings.scheme, settings.num_cooperating, settings.total_power)

    def policy(self, settings: DecideSettings) -> Policy:
        """The policy for these settings, built once for a controller that keeps sending the same."""
        return self._policy(_settings_of(settings))


def decide_frame(message: FrameMessage, settings: DecideSettings, policy: Policy) -> dict[str, Any]:
    """A `DecideResponse`, as JSON values."""
    loop = None if message.outer_loop is None else _advance(message.outer_loop, policy)
    try:
        decision = _decide(message.snrs, message.unit, settings, policy, loop.offset_db if loop else 0.0)
    except InputError as error:
        raise _located(error, message.unit) from None
    reply = decision_reply(decision, policy, message.frame_id, settings.relay_ids)
    if loop:
        reply["outer_loop"] = {"ack": None, "last_tm": decision.tm, **vars(loop)}
    return reply


def decide_batch(request: BatchRequest, policy: Policy) -> list[dict[str, Any]]:
    """One `DecideResponse` a frame, as JSON values."""
    frames, ids = request.snrs, request.frame_id or (None,)
    if len(ids) not in (1, len(frames)):
        raise InputError(f"Give one name for each of the {len(frames)} frames, or one for all.", "frame_id")
    decisions = _decide_together(frames, request, policy) or _decide_apart(frames, request, policy)
    return [
        decision_reply(decision, policy, frame_id, request.relay_ids)
        for decision, frame_id in zip(decisions, ids * len(frames) if len(ids) == 1 else ids, strict=True)
    ]


def probe_frame(request: ProbeRequest, policy: Policy) -> dict[str, Any]:
    """A `ProbeResponse`, as JSON values."""
    known, ids = request.snrs, request.relay_ids
    try:
        found = probe(_optional(known.sr, request.unit), policy, mean_sr=_optional(known.mean_sr, request.unit))
    except InputError as error:
        raise _located(error, request.unit) from None
    request.check_relay_ids(len(known.sr or known.mean_sr or ()))
    sources = found.source_powers
    return {
        "scheme": policy.scheme,
        "measure_relays": found.measure_relays,
        "measure_relay_ids": ids and [ids[relay] for relay in found.measure_relays],
        "subsets": found.subsets,
        "soundings": sources and [{"tm": tm, "source_power": power} for tm, power in enumerate(sources, 1)],
        "frame_id": request.frame_id,
    }


def _linear(snrs: Sequence[float | None], unit: str) -> list[float]:
    """NaN stands for null. On so few values, plain Python takes half the time of `from_db`."""
    if unit == "snr_db":
        return [math.nan if snr is None else 10.0 ** (snr / 10.0) for snr in snrs]
    return [math.nan if snr is None else snr for snr in snrs]


def _optional(snrs: Sequence[float] | None, unit: str) -> list[float] | None:
    return None if snrs is None else _linear(snrs, unit)


def _links(frame: Frame, unit: str) -> list[float]:
    if frame.sd is None:
        raise InputError("Add sd, as a number. Only a frame with equivalent goes without.", "sd")
    if len(frame.rd) != len(frame.sr):
        raise InputError(
            f"sr has {len(frame.sr)} values and rd has {len(frame.rd)}. "
            "Give one rd a relay, with null where it is not measured.",
            "rd",
        )
    return _linear((frame.sd, *frame.sr, *frame.rd), unit)


def _decide(frame: Frame, unit: str, settings: DecideSettings, policy: Policy, offset_db: float) -> Decision:
    settings.check_relay_ids(len(frame.sr))
    mean_sr, rows = _optional(frame.mean_sr, unit), frame.equivalent
    if rows is None:
        return decide_links(np.array(_links(frame, unit)), policy, mean_sr, offset_db)
    if frame.sd is not None or any(snr is not None for snr in frame.rd):
        raise InputError("Give either equivalent, or sd and rd.", "equivalent")
    if len(set(map(len, rows))) > 1:
        raise InputError("Give lists of equal length, with null where not sounded.", "equivalent")
    soundings = _linear(rows[0], unit) if len(rows) == 1 else [_linear(row, unit) for row in rows]
    return decide_from_soundings(_linear(frame.sr, unit), soundings, policy, mean_sr=mean_sr, offset_db=offset_db)


def _decide_together(frames: tuple[Frame, ...], request: BatchRequest, policy: Policy) -> list[Decision] | None:
    """One solver call for frames of one shape. None if they differ, or one is at fault and must be found."""
    shapes = {(len(frame.sr), frame.mean_sr and len(frame.mean_sr), frame.equivalent) for frame in frames}
    if len(shapes) != 1 or frames[0].equivalent is not None:
        return None
    means = [_linear(frame.mean_sr or (), request.unit) for frame in frames] if frames[0].mean_sr is not None else None
    try:
        request.check_relay_ids(len(frames[0].sr))
        links = np.array([_links(frame, request.unit) for frame in frames])
        return list(decide_rows(links, policy, means))
    except InputError:
        return None


def _decide_apart(frames: tuple[Frame, ...], request: BatchRequest, policy: Policy) -> list[Decision]:
    decisions = []
    for index, frame in enumerate(frames):
        try:
            decisions.append(_decide(frame, request.unit, request, policy, 0.0))
        except InputError as error:
            raise _located(InputError(f"Frame {index}: {error.message}", *error.field), request.unit, index) from None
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


def _located(error: InputError, *frame: str | int) -> InputError:
    """The engine names SNRs bare; in a request they stand inside the frame."""
    return error.inside(*frame) if error.field[0] in FrameDb.model_fields else error
