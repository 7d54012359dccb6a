"""From requests to decisions. The routes and the command line share this."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from laura_engine import Decision, InputError, Mode, OuterLoop, Policy, decide_from_soundings, probe
from laura_engine.errors import without_frame
from laura_engine.internal import Frames, Targets, read_listener_links, solve
from laura_service.decisions.frames import FrameDb
from laura_service.decisions.links import as_snrs, doubt_about, linear, links_of, listeners_of, optional
from laura_service.decisions.replies import decision_reply
from laura_service.decisions.requests import FrameMessage, OuterLoopState, ProbeRequest
from laura_service.decisions.settings import DecideSettings
from laura_service.errors import Costly

_SETTINGS = tuple(name for name in DecideSettings.model_fields if name != "noise_floor_dbm")
_settings_of = attrgetter(*_SETTINGS)
_thresholds_of = attrgetter("modes", *Targets._fields, "listener_decoder", "enforce_security")
_STUCK = (
    "The slowest mode keeps losing frames, and the outer loop has no slower one to go to. Check the SNR estimates and "
    "the mode table, or raise reliability_offset_db so that such frames are not sent."
)


class Decider:
    """Holds the server's mode table, and the policies of recent requests."""

    def __init__(self, modes: tuple[Mode, ...]) -> None:
        self.modes = modes
        self._place_for: Callable[[tuple[Any, ...]], list[Policy]] = lru_cache(maxsize=128)(lambda _: [])
        self._assessed: deque[tuple[Any, ...]] = deque(maxlen=32)  # Fewer than the engine remembers.

    def policy(self, settings: DecideSettings, *, hurried: bool = False) -> Policy:
        """The policy for these settings, built once for a controller that keeps sending the same.

        If `hurried`, it raises `Costly` rather than work out a table's thresholds.
        """
        if not (place := self._place_for(_settings_of(settings))):
            known = (thresholds := _thresholds_of(settings)) in tuple(self._assessed)
            if hurried and not known:
                raise Costly
            with locating(settings):
                total = settings.limit("total_power")
                place.append(settings.to_policy(self.modes, settings.scheme, settings.num_cooperating, total))
            if not known:
                self._assessed.append(thresholds)
        return place[0]


def decide_frame(
    message: FrameMessage, settings: DecideSettings, policy: Policy, max_steps: int | None = None
) -> dict[str, Any]:
    """A `DecideResponse`, as JSON values. It raises `Costly` if `max_steps` might not give the policy's own answer."""
    loop = None if message.outer_loop is None else _advance(message.outer_loop, policy)
    unit = message.unit
    try:
        frame = as_snrs(message.snrs, unit, message.noise_floor_dbm or settings.noise_floor_dbm)
        decision, spent = decide_snrs(frame, unit, settings, policy, loop.offset_db if loop else 0.0, max_steps)
    except InputError as error:
        raise _located(error, settings, unit) from None
    if max_steps and max_steps <= 2 * spent and max_steps < policy.max_search_steps:
        raise Costly
    reply = decision_reply(decision, policy, settings, message.frame_id, doubt_about(frame, unit))
    if loop:
        reply["outer_loop"] = {"ack": None, "last_tm": decision.tm, **vars(loop)}
        if loop.stuck:
            reply.setdefault("warning", _STUCK)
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
    return {
        "scheme": policy.scheme,
        "measure_relays": found.measure_relays,
        "measure_relay_ids": ids and [ids[relay] for relay in found.measure_relays],
        "subsets": found.subsets,
        "soundings": soundings or None,
        "frame_id": request.frame_id,
    }


def listener_links_of(frame: Any, unit: str, policy: Policy) -> Any:
    """A frame's listeners, if it has any."""
    if frame.rr is None and not frame.eavesdroppers:
        return None
    return read_listener_links((len(frame.sr),), **listeners_of(frame, unit), leak_probability=policy.leak_probability)


def decide_snrs(
    frame: Any, unit: str, settings: DecideSettings, policy: Policy, offset_db: float, max_steps: int | None = None
) -> tuple[Decision, float]:
    """The decision for a frame of SNRs, and the solver's steps."""
    settings.check_relay_ids(len(frame.sr))
    mean_sr, rows = optional(frame.mean_sr, unit), frame.equivalent
    if rows is None:
        frames = Frames(np.array([links_of(frame, unit)]), mean_sr, listener_links_of(frame, unit, policy))
        try:
            solution = solve(frames, policy, offset_db, max_steps=max_steps)
        except InputError as error:
            raise without_frame(error) from None
        return solution.decisions()[0], solution.steps
    if frame.sd is not None or any(snr is not None for snr in frame.rd):
        raise InputError("Give either equivalent, or sd and rd.", "equivalent")
    if len(set(map(len, rows))) > 1:
        raise InputError("Give lists of equal length, with null where not sounded.", "equivalent")
    soundings = linear(rows[0], unit) if len(rows) == 1 else [linear(row, unit) for row in rows]
    known = {"mean_sr": mean_sr, **listeners_of(frame, unit)}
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


def _located(error: InputError, settings: DecideSettings, *frame: str | int) -> InputError:
    return error.inside(*frame) if error.field[0] in FrameDb.model_fields else settings.as_given(error)


@contextmanager
def locating(settings: DecideSettings, *frame: str | int) -> Iterator[None]:
    """The engine names SNRs bare. In a request they stand inside the frame, and limits may be in dBm."""
    try:
        yield
    except InputError as error:
        raise _located(error, settings, *frame) from None
