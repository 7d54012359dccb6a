"""Decisions for one frame or a list, and what to measure for them."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute

from laura_service.context import Context, context_of
from laura_service.decisions import examples
from laura_service.decisions.auditing import AuditRequest, AuditResponse, audit_frame
from laura_service.decisions.deciding import decide_batch, decide_frame, probe_frame
from laura_service.decisions.replies import BatchResponse, DecideResponse, ProbeResponse
from laura_service.decisions.requests import BatchRequest, DecideRequest, ProbeRequest
from laura_service.http.bodies import read_model, receive_json, refuse_query
from laura_service.http.operations import BUSY, json_body
from laura_service.http.parsing import parse
from laura_service.http.replies import json_reply
from laura_service.limits import BATCH_BODY_BYTES


class DirectRoute(APIRoute):
    """Calls an endpoint that takes the request and returns a response, with no dependency solving."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


router = APIRouter(tags=["Decisions"], route_class=DirectRoute)


@router.post(
    "/decide",
    operation_id="decide",
    summary="Decide one frame",
    response_model=DecideResponse,
    openapi_extra=json_body(DecideRequest, examples.DECIDE),
)
async def decide(request: Request) -> Response:
    """The fastest mode that is secure, reliable and affordable, with its relays and powers. Outage is a 200."""
    refuse_query(request)
    body, context = await read_model(request, DecideRequest), context_of(request)
    # On the event loop: a decision takes less time than handing it to a thread would.
    reply = decide_frame(body, body, context.decider.policy(body))
    context.metrics.count_decision(reply)
    return json_reply(reply)


@router.post(
    "/decide/batch",
    operation_id="decide_batch",
    summary="Decide many frames",
    response_model=BatchResponse,
    responses=BUSY,
    openapi_extra=json_body(BatchRequest, examples.BATCH),
)
async def batch(request: Request) -> Response:
    """As `/decide`, for up to 10,000 frames. One bad frame refuses the batch, and `loc` gives its position."""
    refuse_query(request)
    context = context_of(request)
    with context.batches:
        return await run_in_threadpool(_answer_batch, context, await receive_json(request, BATCH_BODY_BYTES))


def _answer_batch(context: Context, data: bytes) -> Response:
    body = parse(BatchRequest, data)
    replies = decide_batch(body, context.decider.policy(body))
    context.metrics.count_batch(replies)
    return json_reply({"decisions": replies})


@router.post(
    "/probe",
    operation_id="probe",
    summary="Ask what to measure",
    response_model=ProbeResponse,
    openapi_extra=json_body(ProbeRequest, examples.PROBE),
)
async def probe(request: Request) -> Response:
    """From `sr` or `mean_sr`: the relay links that need measuring and, for relays at constant power, the source
    power to sound each mode at. Send `/decide` the same settings and `sr`."""
    refuse_query(request)
    body = await read_model(request, ProbeRequest)
    return json_reply(probe_frame(body, context_of(request).decider.policy(body)))


@router.post(
    "/audit",
    operation_id="audit",
    summary="Judge your own mode and powers",
    response_model=AuditResponse,
    openapi_extra=json_body(AuditRequest, examples.AUDIT),
)
async def audit(request: Request) -> Response:
    """Whether a mode and powers are secure, reliable and affordable on a frame, and what each listener hears. This is
    plain arithmetic, apart from the solver."""
    refuse_query(request)
    body = await read_model(request, AuditRequest)
    return json_reply(audit_frame(body, context_of(request).decider.policy(body)))
