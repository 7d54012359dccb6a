"""Sweeps that are answered at once."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import AfterValidator, Field

from laura_engine.reports.rows import LABELS
from laura_service.context import context_of
from laura_service.http.bodies import noticing_hang_up, receive_json
from laura_service.http.operations import BUSY, json_body
from laura_service.http.schemas import Schema, invalid
from laura_service.limits import SMALL_BYTES
from laura_service.sweeps import examples
from laura_service.sweeps.exports import MEDIA_TYPES, Format
from laura_service.sweeps.replies import EvaluateResponse
from laura_service.sweeps.requests import EvaluateRequest
from laura_service.sweeps.tasks import TEXT_FORMATS, is_small, run_sweep

router = APIRouter(tags=["Sweeps"])

# About what it takes to check a small sweep and to sum it up, however few its frames.
_BOOKKEEPING_SECONDS = 0.005
_FILE = {"schema": {"type": "string", "format": "binary"}}
RESULT_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {"content": {media_type: _FILE for name, media_type in MEDIA_TYPES.items() if name != "json"}},
    **BUSY,
}


def _known(measure: str) -> str:
    if measure not in LABELS:
        raise invalid(f"Give one of {', '.join(LABELS)}.")
    return measure


class ResultQuery(Schema):
    """How to deliver a result."""

    format: Format = "json"
    """JSON, tidy CSV, a MATLAB file, or a plot."""
    measure: Annotated[str, Field(json_schema_extra={"enum": list(LABELS)}), AfterValidator(_known)] = (
        "spectral_efficiency"
    )
    """What a plot shows. The other formats hold every measure."""


def result_reply(content: bytes, file_format: Format, name: str) -> Response:
    """A sweep's result as a response. `name` is ours, never a user's."""
    headers = {} if file_format == "json" else {"Content-Disposition": f'attachment; filename="{name}.{file_format}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[file_format])


async def read_sweep(request: Request) -> tuple[bytes, bool]:
    """A request's body, and whether the server itself may take on the sweep in it."""
    data = await receive_json(request)
    small = len(data) <= SMALL_BYTES
    return data, small and await context_of(request).dispatcher.answer(partial(is_small, data), len(data))


@router.post(
    "/evaluate",
    operation_id="evaluate",
    summary="Run a sweep",
    response_model=EvaluateResponse,
    responses=RESULT_RESPONSES,
    openapi_extra=json_body(EvaluateRequest, examples.EVALUATE),
)
async def evaluate(request: Request, query: Annotated[ResultQuery, Query()]) -> Response:
    """Spectral efficiency, outage and mode probabilities over fading, for up to 200 million frame decisions on the
    paper's network. Longer sweeps go to `/evaluations`. Closing the connection stops the computation."""
    context, (data, small) = context_of(request), await read_sweep(request)
    task = partial(run_sweep, data, query.format, query.measure)
    with context.sweeps, noticing_hang_up(request) as gone:
        if small and query.format in TEXT_FORMATS and context.dispatcher.grants(_BOOKKEEPING_SECONDS):
            content = await run_in_threadpool(task, context.desk._replace(unwanted=gone.done))
        else:
            content = await context.dispatcher.run(context.sweeps, task, gone=gone)
    return result_reply(content, query.format, "laura-sweep")
