"""Replaying an uploaded trace, within the service's limits."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import orjson

from laura_service.context import TaskContext
from laura_service.decisions.policies import policies_of
from laura_service.decisions.settings import DecideSettings
from laura_service.errors import refuse, too_much_work
from laura_service.files.columns import json_rows
from laura_service.files.reading import NamedFile
from laura_service.http.parsing import parse
from laura_service.limits import TRACE_BYTES, TRACE_FRAMES, TRACE_STEPS
from laura_service.traces.replaying import Replay
from laura_service.traces.schemas import ReplayQuery

# Once it has used this share of the limit, a trace is refused if it is heading for this many times the limit.
_TRIAL_SHARE, _HOPELESS = 0.01, 5


class _Limits:
    """Stops a replay that has passed a limit, or plainly will."""

    def __init__(self) -> None:
        self._share_read = 0.0

    def note_progress(self, share: float) -> None:
        self._share_read = max(self._share_read, share)

    def check(self, frames: int, steps: float) -> None:
        if frames > TRACE_FRAMES:
            raise refuse(413, "too_large", f"Send at most {TRACE_FRAMES:,} frames, or use laura replay.", ("body",))
        if steps > TRACE_STEPS * min(max(_HOPELESS * (self._share_read or 1), _TRIAL_SHARE), 1):
            raise too_much_work("trace", TRACE_STEPS, "Use laura replay, split the trace")


def replay_upload(context: TaskContext, query: ReplayQuery, trace: Path) -> tuple[Path, dict[str, Any]]:
    """A file with the decisions, beside the trace, and the summary."""
    overrides = query.model_dump(include={"scheme", "num_cooperating"}, exclude_none=True)
    settings = parse(DecideSettings, query.settings, "query", "settings").model_copy(update=overrides)
    limits, path = _Limits(), trace.with_name("answer")
    with trace.open("rb") as upload, path.open("wb") as answer, ExitStack() as held:
        reading, sources = query.reading(held, limits.note_progress, TRACE_BYTES), [NamedFile("trace", upload)]
        run = Replay(sources, query, policies_of(context).get(settings), reading, limits.check, settings)
        if query.format == "csv":
            answer.writelines(run.as_csv())
        else:
            answer.write(b'{"decisions":[')
            answer.writelines(b"," * (index > 0) + json_rows(columns) for index, columns in enumerate(run))
            answer.write(b'],"summary":%s}' % orjson.dumps(run.summary()))
    return path, run.summary()
