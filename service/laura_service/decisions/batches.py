"""Deciding a batch, a block at a time and within a limit on work."""

import random
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import orjson

from laura_engine import Decision, InputError, Policy
from laura_engine.internal import Frames, Solution, solve
from laura_engine.warming import load_kernel
from laura_service.context import TaskContext
from laura_service.decisions.answers import Outcomes
from laura_service.decisions.deciding import coalitions_in, decide_snrs, kernels_for
from laura_service.decisions.doubts import request_warnings
from laura_service.decisions.links import as_snrs, linear, links_of, to_frames
from laura_service.decisions.locating import locating
from laura_service.decisions.policies import policies_of
from laura_service.decisions.replies import decision_reply
from laura_service.decisions.requests import BatchRequest
from laura_service.errors import too_much_work
from laura_service.http.parsing import parse
from laura_service.limits import BATCH_STEPS

# The limit on steps is checked after each block.
_BLOCK_FRAMES = 128
# A batch is refused at once if the median of so many of its frames puts it at this many times the limit.
_NUM_SAMPLES, _HOPELESS = 15, 2
# Soundings need no search. Beyond the paper's problem they take a bisection instead, which counts as so many steps,
# and more for each member of a coalition and each mode.
_SOUNDING_STEPS, _STEPS_A_MEMBER = 1500, 12


def answer_batch(context: TaskContext, pieces: list[bytes]) -> tuple[list[bytes], Outcomes]:
    """`/decide/batch`, from the pieces of the request to those of the answer."""
    request = parse(BatchRequest, b"".join(pieces))
    outcomes: Counter[tuple[str, int, str | None]] = Counter()
    answer = [b'{"decisions":[']
    for index, replies in enumerate(_Batch(request, policies_of(context).get(request))):
        outcomes.update((reply["scheme"], reply["tm"], reply["outage_reason"]) for reply in replies)
        answer.append(b"," * (index > 0) + orjson.dumps(replies)[1:-1])
    return [*answer, b"]}"], outcomes


class _Batch:
    """Iterate it for blocks of `DecideResponse`s, as JSON values."""

    def __init__(self, request: BatchRequest, policy: Policy) -> None:
        self._request, self._policy = request, policy
        self._frames: Sequence[Any] = request.snrs
        self._unit, self._steps = request.unit, 0.0
        ids = request.frame_id or (None,)
        if len(ids) not in (1, len(self._frames)):
            raise InputError(f"Give one name for each of the {len(self._frames)} frames, or one for all.", "frame_id")
        self._ids = ids * (len(self._frames) // len(ids))

    def __iter__(self) -> Iterator[list[dict[str, Any]]]:
        self._refuse_the_hopeless()
        for start in range(0, len(self._frames), _BLOCK_FRAMES):
            block = slice(start, start + _BLOCK_FRAMES)
            frames, ids = self._frames[block], self._ids[block]
            warnings = [request_warnings(self._request, frame, self._unit) for frame in frames]
            if solution := self._together(frames):
                self._spend(solution.steps)
                rows = zip(map(solution.decision, range(len(frames))), ids, warnings, strict=True)
                yield [
                    decision_reply(decision, self._policy, self._request, name, doubt) for decision, name, doubt in rows
                ]
            else:
                yield list(map(self._apart, range(start, start + len(frames)), ids, warnings))

    def _spend(self, steps: float) -> None:
        self._steps += steps
        if self._steps > BATCH_STEPS:
            raise too_much_work("batch", BATCH_STEPS, "Split it")

    def _refuse_the_hopeless(self) -> None:
        count = len(self._frames)
        if count * self._policy.max_search_steps <= _HOPELESS * BATCH_STEPS:
            return
        try:
            samples = [self._decide(index)[1] for index in random.Random(0).choices(range(count), k=_NUM_SAMPLES)]
        except InputError:  # The first frame at fault is the one to name.
            return
        if (expected := statistics.median(samples) * count) > _HOPELESS * BATCH_STEPS:
            self._spend(expected)

    def _together(self, given: Sequence[Any]) -> Solution | None:
        """One solver call for frames of one shape. None if they differ, or one is at fault and must be found."""
        request, policy, unit = self._request, self._policy, self._unit
        try:
            frames = [as_snrs(frame, unit, request.noise_floor_dbm) for frame in given]
            if len(set(map(_shape, frames))) != 1 or frames[0].equivalent is not None:
                return None
            request.check_relay_ids(len(frames[0].sr))
            self._load_kernels(frames[0])
            means = None if frames[0].mean_sr is None else [linear(frame.mean_sr, unit) for frame in frames]
            if policy.jamming or frames[0].rr is not None or frames[0].eavesdroppers:
                return solve(Frames.join([to_frames(frame, unit, policy) for frame in frames], means), policy)
            return solve(Frames(np.array([links_of(frame, unit) for frame in frames]), means), policy)
        except InputError:
            return None

    def _apart(self, index: int, frame_id: int | str | None, warnings: tuple[str, ...]) -> dict[str, Any]:
        with locating(self._request, self._unit, index):
            try:
                decision, steps = self._decide(index)
            except InputError as error:
                raise InputError(f"Frame {index}: {error.message}", *error.field) from None
        self._spend(steps)
        return decision_reply(decision, self._policy, self._request, frame_id, warnings)

    def _decide(self, index: int) -> tuple[Decision, float]:
        frame = as_snrs(self._frames[index], self._unit, self._request.noise_floor_dbm)
        self._load_kernels(frame)
        decision, steps = decide_snrs(frame, self._unit, self._request, self._policy, 0.0)
        if frame.equivalent is not None and not (coalitions := coalitions_in(frame, self._policy)).plain:
            steps += _SOUNDING_STEPS + _STEPS_A_MEMBER * coalitions.number * coalitions.size * len(self._policy.modes)
        return decision, steps

    def _load_kernels(self, frame: Any) -> None:
        for kernel in kernels_for(frame, self._policy):
            load_kernel(kernel)


def _shape(frame: Any) -> tuple[Any, ...]:
    means = frame.mean_sr and len(frame.mean_sr)
    by_means = tuple(each.mean_se is not None for each in frame.eavesdroppers)
    return len(frame.sr), means, frame.equivalent, frame.rr is None, by_means
