"""From the bytes of a request about one frame to those of its answer, as tasks that may run anywhere."""

from functools import lru_cache
from typing import Any, NamedTuple

import orjson

from laura_engine import Policy
from laura_engine.internal import count_coalitions
from laura_engine.schemes import SCHEMES, PowerRule
from laura_service.decisions.auditing import AuditRequest, audit_frame
from laura_service.decisions.deciding import Decider, decide_frame, probe_frame
from laura_service.decisions.requests import DecideRequest, FrameMessage, ProbeRequest
from laura_service.decisions.settings import DecideSettings
from laura_service.errors import Costly
from laura_service.http.parsing import parse
from laura_service.limits import EASY_MEMBERS, EASY_STEPS
from laura_service.offload.desk import Desk

# How many decisions there were of each scheme, mode and reason for outage.
Outcomes = dict[tuple[str, int, str | None], int]
Answer = tuple[bytes, Outcomes]
_EASY_SOUNDED_RELAYS = 16


def answer_decide(data: bytes, desk: Desk) -> Answer:
    """`/decide`."""
    body = desk.parse(DecideRequest, data)
    return _decide(body, body, desk.policy(body), desk)


def answer_probe(data: bytes, desk: Desk) -> Answer:
    """`/probe`."""
    body = desk.parse(ProbeRequest, data)
    policy = desk.policy(body)
    _admit_soundings(_admit(body.snrs, policy, desk), policy, desk)
    return orjson.dumps(probe_frame(body, policy)), {}


def answer_audit(data: bytes, desk: Desk) -> Answer:
    """`/audit`."""
    body = desk.parse(AuditRequest, data)
    policy = desk.policy(body)
    _admit(body.snrs, policy, desk)
    return orjson.dumps(audit_frame(body, policy)), {}


class Agreement(NamedTuple):
    """A stream's settings: as they came, as read, and as a policy."""

    data: bytes
    settings: DecideSettings
    policy: Policy

    def __reduce__(self) -> tuple[Any, ...]:
        """A helper gets the text alone, from which it knows the policy again."""
        return bytes, (self.data,)


def read_settings(data: bytes, desk: Desk) -> tuple[DecideSettings, Policy]:
    """A stream's first message. The policy holds the modes."""
    settings = desk.parse(DecideSettings, data)
    return settings.model_copy(update={"modes": None}), desk.policy(settings)


def answer_message(agreed: Agreement | bytes, data: bytes, desk: Desk) -> Answer:
    """A stream's later messages."""
    _, settings, policy = _agree_again(agreed, desk.decider) if isinstance(agreed, bytes) else agreed
    return _decide(desk.parse(FrameMessage, data), settings, policy, desk)


@lru_cache(maxsize=16)
def _agree_again(data: bytes, decider: Decider) -> Agreement:
    settings = parse(DecideSettings, data)
    return Agreement(data, settings, decider.policy(settings))


def coalitions_in(frame: Any, policy: Policy) -> Any:
    """The listeners of a frame in any unit."""
    return count_coalitions(
        policy, len(frame.sr or frame.mean_sr or ()), frame.rr is not None, len(frame.eavesdroppers)
    )


def admit_frame(frame: Any, policy: Policy, desk: Desk) -> Any:
    """See that a frame may be decided here, and that its kernel is loaded."""
    coalitions = _admit(frame, policy, desk)
    if vars(frame).get("equivalent") is not None:
        _admit_soundings(coalitions, policy, desk)
        return coalitions
    desk.need("decide_frames" if coalitions.plain else "defend_frames")
    if None in frame.rd:  # A refusal would probe, to name the relays to measure.
        desk.need("plan_soundings")
    return coalitions


def _decide(message: FrameMessage, settings: DecideSettings, policy: Policy, desk: Desk) -> Answer:
    admit_frame(message.snrs, policy, desk)
    reply = decide_frame(message, settings, policy, EASY_STEPS if desk.hurried else None)
    return orjson.dumps(reply), {(policy.scheme, reply["tm"], reply["outage_reason"]): 1}


def _admit(frame: Any, policy: Policy, desk: Desk) -> Any:
    coalitions = coalitions_in(frame, policy)
    if desk.hurried and coalitions.number * coalitions.size > EASY_MEMBERS:
        raise Costly
    return coalitions


def _admit_soundings(coalitions: Any, policy: Policy, desk: Desk) -> None:
    """Beyond the paper's problem, the powers to sound at are found by bisection in Python."""
    sounded = SCHEMES[policy.scheme].power_rule != PowerRule.ADAPTIVE
    if desk.hurried and sounded and (not coalitions.plain or len(coalitions.rows) > _EASY_SOUNDED_RELAYS):
        raise Costly
    desk.need("plan_soundings")
