"""Sweeps that are answered at once."""

import asyncio
import threading
from contextlib import closing
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import AfterValidator, Field

from laura_engine import InputError
from laura_engine.internal import LABELS
from laura_service.context import Context, context_of
from laura_service.errors import as_refusal, refuse
from laura_service.http.bodies import read_model
from laura_service.http.operations import BUSY, json_body
from laura_service.http.schemas import Schema, invalid
from laura_service.limits import EVALUATE_WORK
from laura_service.sweeps import examples
from laura_service.sweeps.evaluation import Evaluation
from laura_service.sweeps.exports import MEDIA_TYPES, Format, export
from laura_service.sweeps.replies import EvaluateResponse
from laura_service.sweeps.requests import EvaluateRequest

router = APIRouter(tags=["Sweeps"])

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


def result_reply(result: dict[str, Any], query: ResultQuery, name: str) -> Response:
    """A sweep's result as a response. `name` is ours, never a user's."""
    file_format = query.format
    try:
        content = export(result, file_format, query.measure)
    except InputError as error:
        raise as_refusal(error, "query") from None
    headers = {} if file_format == "json" else {"Content-Disposition": f'attachment; filename="{name}.{file_format}"'}
    return Response(content, headers=headers, media_type=MEDIA_TYPES[file_format])


async def read_evaluation(request: Request, limit: float, remedy: str) -> Evaluation:
    """The sweep in a request's body, unless it is more work than the limit."""
    body = await read_model(request, EvaluateRequest)
    evaluation = await run_in_threadpool(Evaluation, body, context_of(request).modes)
    if evaluation.work > limit:
        message = f"This sweep is the work of {evaluation.work:,.0f} frame decisions, and the limit is {limit:,.0f}. "
        raise refuse(422, "too_much_work", message + remedy, ("body", "frames"))
    return evaluation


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
    context, abandoned = context_of(request), threading.Event()
    remedy = "Post it to /evaluations to run it as a job, or ask for fewer frames or points."
    evaluation = await read_evaluation(request, EVALUATE_WORK, remedy)
    with context.sweeps:
        # With the body read, the only message left to receive is the disconnection.
        disconnection = asyncio.ensure_future(request.receive())
        disconnection.add_done_callback(lambda _: abandoned.set())
        try:
            return await run_in_threadpool(_compute, context, evaluation, abandoned, query)
        finally:
            disconnection.cancel()


def _compute(context: Context, evaluation: Evaluation, abandoned: threading.Event, query: ResultQuery) -> Response:
    with closing(context.compute.advance(evaluation.run)) as steps:
        for _ in steps:
            if abandoned.is_set():
                raise refuse(400, "disconnected", "The connection closed before the sweep ended.")
    return result_reply(evaluation.result(), query, "laura-sweep")
