"""Decisions for one frame or a list, and what to measure for them."""

from collections.abc import Callable
from functools import partial

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.types import Receive, Scope, Send

from laura_service.context import context_of
from laura_service.decisions import examples
from laura_service.decisions.answers import Answer, answer_audit, answer_decide, answer_probe
from laura_service.decisions.auditing import AuditRequest, AuditResponse
from laura_service.decisions.batches import answer_batch
from laura_service.decisions.replies import BatchResponse, DecideResponse, ProbeResponse
from laura_service.decisions.requests import BatchRequest, DecideRequest, ProbeRequest
from laura_service.http.bodies import noticing_hang_up, receive_json, receive_pieces, refuse_query
from laura_service.http.operations import BUSY, json_body
from laura_service.http.pieces import PiecewiseReply
from laura_service.limits import BATCH_BODY_BYTES, SMALL_BYTES
from laura_service.offload.desk import Desk


class DirectRoute(APIRoute):
    """Calls an endpoint that takes the request and returns a response, without FastAPI's machinery for dependencies."""

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in (self.methods or ()):
            return await super().handle(scope, receive, send)
        response: Response = await self.endpoint(Request(scope, receive, send))
        return await response(scope, receive, send)


router = APIRouter(tags=["Decisions"], route_class=DirectRoute)


async def _reply(request: Request, task: Callable[[bytes, Desk], Answer]) -> Response:
    refuse_query(request)
    data, context = await receive_json(request), context_of(request)
    answer, outcomes = await context.dispatcher.answer(partial(task, data), len(data))
    context.metrics.count_decisions(outcomes)
    return Response(answer, media_type="application/json")


@router.post(
    "/decide",
    operation_id="decide",
    summary="Decide one frame",
    response_model=DecideResponse,
    responses=BUSY,
    openapi_extra=json_body(DecideRequest, examples.DECIDE),
)
async def decide(request: Request) -> Response:
    """The fastest mode that is secure, reliable and affordable, with its relays and powers. Outage is a 200."""
    return await _reply(request, answer_decide)


@router.post(
    "/decide/batch",
    operation_id="decide_batch",
    summary="Decide many frames",
    response_model=BatchResponse,
    responses=BUSY,
    openapi_extra=json_body(BatchRequest, examples.BATCH),
)
async def batch(request: Request) -> Response:
    """As `/decide`, for up to 10,000 frames. One bad frame refuses the batch, and `loc` gives its position. A batch
    may take 20 million search steps in all. Closing the connection stops the computation."""
    refuse_query(request)
    context = context_of(request)
    with context.batches:
        pieces = await receive_pieces(request, BATCH_BODY_BYTES)
        task, small = partial(answer_batch, pieces), sum(map(len, pieces)) <= SMALL_BYTES
        with noticing_hang_up(request) as gone:
            answer, outcomes = await context.dispatcher.run(context.batches, task, small=small, gone=gone)
    context.metrics.count_decisions(outcomes)
    return PiecewiseReply(answer)


@router.post(
    "/probe",
    operation_id="probe",
    summary="Ask what to measure",
    response_model=ProbeResponse,
    responses=BUSY,
    openapi_extra=json_body(ProbeRequest, examples.PROBE),
)
async def probe(request: Request) -> Response:
    """From `sr` or `mean_sr`: the relay links that need measuring and, for relays at constant power, the source
    power to sound each mode at. Send `/decide` the same settings and `sr`."""
    return await _reply(request, answer_probe)


@router.post(
    "/audit",
    operation_id="audit",
    summary="Judge your own mode and powers",
    response_model=AuditResponse,
    responses=BUSY,
    openapi_extra=json_body(AuditRequest, examples.AUDIT),
)
async def audit(request: Request) -> Response:
    """Whether a mode and powers are secure, reliable and affordable on a frame, and what each listener hears. This is
    plain arithmetic, apart from the solver."""
    return await _reply(request, answer_audit)
