"""From requests to decisions. The routes and the command line share this."""

from typing import Any, overload

import numpy as np

from laura_engine import Decision, InputError, OuterLoop, Policy, decide_from_soundings, probe
from laura_engine.errors import without_frame
from laura_engine.internal import (
    CoalitionCounts,
    Frames,
    count_coalitions,
    has_bounds,
    link_warnings,
    read_listener_links,
    solve,
)
from laura_engine.warming import Kernel
from laura_service.decisions.doubts import STUCK, request_warnings, with_warnings
from laura_service.decisions.links import as_snrs, linear, listeners_of, optional, to_frames
from laura_service.decisions.locating import located, locating
from laura_service.decisions.replies import decision_reply
from laura_service.decisions.requests import FrameMessage, OuterLoopState, ProbeRequest
from laura_service.decisions.settings import DecideSettings
from laura_service.limits import QUICK_MEMBERS


@overload
def decide_frame(message: FrameMessage, settings: DecideSettings, policy: Policy) -> dict[str, Any]: ...
@overload
def decide_frame(
    message: FrameMessage, settings: DecideSettings, policy: Policy, max_steps: int
) -> dict[str, Any] | None: ...
def decide_frame(
    message: FrameMessage, settings: DecideSettings, policy: Policy, max_steps: int | None = None
) -> dict[str, Any] | None:
    """A `DecideResponse`, as JSON values. None if `max_steps` might not give the policy's own answer."""
    loop = None if message.outer_loop is None else _advance(message.outer_loop, policy)
    unit = message.unit
    given = getattr(message, unit)
    try:
        frame = as_snrs(given, unit, message.noise_floor_dbm or settings.noise_floor_dbm)
        decision, spent = decide_snrs(frame, unit, settings, policy, loop.offset_db if loop else 0.0, max_steps)
    except InputError as error:
        raise located(error, settings, unit) from None
    if max_steps and max_steps <= 2 * spent and max_steps < policy.max_search_steps:
        return None
    warnings = request_warnings(settings, given, unit) + ((STUCK,) if loop and loop.stuck else ())
    reply = decision_reply(decision, policy, settings, message.frame_id, warnings)
    if loop:
        reply["outer_loop"] = {"ack": None, "last_tm": decision.tm, **vars(loop)}
    return reply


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
    reply = {
        "scheme": policy.scheme,
        "measure_relays": found.measure_relays,
        "measure_relay_ids": ids and [ids[relay] for relay in found.measure_relays],
        "subsets": found.subsets,
        "soundings": soundings or None,
        "frame_id": request.frame_id,
    }
    return with_warnings(reply, request_warnings(request, request.snrs, unit) + _probe_warnings(known, unit))


def _probe_warnings(known: Any, unit: str) -> tuple[str, ...]:
    sr = linear(known.sr, unit) if known.sr else [0.0] * len(known.mean_sr or ())
    frames = Frames(np.array([[0.0, *sr, *sr]]), None, read_listener_links((len(sr),), **listeners_of(known, unit)))
    return link_warnings(frames).get(0, ())


def coalitions_in(frame: Any, policy: Policy) -> CoalitionCounts:
    """The listeners of a frame in any unit."""
    return count_coalitions(policy, len(frame.sr), frame.rr is not None, len(frame.eavesdroppers))


def is_quick(frame: Any, policy: Policy) -> bool:
    """Whether all but the search takes only microseconds. Soundings, many coalitions and new bounds do not."""
    coalitions = coalitions_in(frame, policy)
    few = coalitions.number * coalitions.size <= QUICK_MEMBERS
    return few and getattr(frame, "equivalent", None) is None and has_bounds(policy, coalitions)


def kernels_for(frame: Any, policy: Policy) -> list[Kernel]:
    """The kernels that deciding a frame may call. The refusal of a null rd probes, to name the relays to measure."""
    if getattr(frame, "equivalent", None) is not None:
        return ["plan_soundings"]
    solver: Kernel = "decide_frames" if coalitions_in(frame, policy).plain else "defend_frames"
    return [solver, "plan_soundings"] if None in frame.rd else [solver]


def decide_snrs(
    frame: Any, unit: str, settings: DecideSettings, policy: Policy, offset_db: float, max_steps: int | None = None
) -> tuple[Decision, float]:
    """The decision for a frame of SNRs, and the solver's steps."""
    settings.check_relay_ids(len(frame.sr))
    if (rows := frame.equivalent) is None:
        frames = to_frames(frame, unit, policy)
        try:
            solution = solve(frames, policy, offset_db, max_steps=max_steps)
        except InputError as error:
            raise without_frame(error) from None
        return solution.decision(0), solution.steps
    if frame.sd is not None or any(snr is not None for snr in frame.rd):
        raise InputError("Give either equivalent, or sd and rd.", "equivalent")
    if len(set(map(len, rows))) > 1:
        raise InputError("Give lists of equal length, with null where not sounded.", "equivalent")
    soundings = linear(rows[0], unit) if len(rows) == 1 else [linear(row, unit) for row in rows]
    known = {"mean_sr": optional(frame.mean_sr, unit), **listeners_of(frame, unit)}
    return decide_from_soundings(linear(frame.sr, unit), soundings, policy, offset_db=offset_db, **known), 0.0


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
