"""Listing a mode table."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Query, Request, Response
from pydantic import AfterValidator

from laura_engine import InputError
from laura_engine.internal import Targets, named_table
from laura_engine.limits import BER_TARGET, BLER_TARGET, RELAY_BLER_TARGET
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY, ListenerDecoder
from laura_service.context import TaskContext, context_of
from laura_service.errors import as_refusal
from laura_service.http.bodies import receive_json, refuse_query
from laura_service.http.operations import BUSY, json_body
from laura_service.http.parsing import parse
from laura_service.http.replies import RefusingRoute
from laura_service.http.schemas import BerTarget, Schema, within
from laura_service.limits import ORDINARY_BYTES
from laura_service.modes.listing import ModeList, list_table
from laura_service.modes.schemas import BlerTarget, ModeSpecs, RelayBlerTarget, TableName, listed_name, to_modes

router = APIRouter(tags=["Service"], route_class=RefusingRoute)

_CURVE = {"snr_db": [0, 1, 2], "ber": [0.2, 0.05, 1e-7]}
_EXAMPLES = {"A measured curve": {"modes": [{"name": "QPSK 1/2", "rate": 1, "curve": _CURVE}]}}


class TargetQuery(Schema):
    """The table, and the targets to work out its thresholds for."""

    ber_target_relay: Annotated[float, within(BER_TARGET)] = BER_TARGET_RELAY
    """The relays' lowest BER."""
    ber_target_destination: Annotated[float, within(BER_TARGET)] = float(BER_TARGET_DESTINATION)
    """The destination's highest BER. The default gives way to a block error target."""
    bler_target_relay: Annotated[float, within(RELAY_BLER_TARGET)] | None = None
    """The relays' lowest block error rate."""
    bler_target_destination: Annotated[float, within(BLER_TARGET)] | None = None
    """The destination's highest block error rate."""
    listener_decoder: ListenerDecoder = "table"
    """`any` gives the secure thresholds that hold against any decoder."""
    table: Annotated[TableName, AfterValidator(listed_name)] | None = None
    """A table by name. By default the server's."""


class OwnModesRequest(Schema):
    """A mode table, and the targets to work out its thresholds for. Each field means what it does in `/decide`."""

    modes: ModeSpecs
    """Your modes, as `laura modes import` prints them."""
    ber_target_relay: BerTarget = BER_TARGET_RELAY
    """The relays' lowest BER."""
    ber_target_destination: BerTarget | None = None
    """The destination's highest BER. By default 1e-6, unless there is a block error target."""
    bler_target_relay: RelayBlerTarget | None = None
    """The relays' lowest block error rate."""
    bler_target_destination: BlerTarget | None = None
    """The destination's highest block error rate."""
    listener_decoder: ListenerDecoder = "table"
    """`any` gives the secure thresholds that hold against any decoder."""


@router.get("/modes", operation_id="list_modes", summary="List the modes", response_model=ModeList, responses=BUSY)
async def list_modes(request: Request, query: Annotated[TargetQuery, Query()]) -> Response:
    """The server's default modes or a standard's, with their thresholds and what those rest on."""
    targets = Targets(**query.model_dump(include=request.query_params.keys() & Targets._fields))
    context = context_of(request)

    def listing() -> bytes:  # New targets mean new thresholds, and a standard's table may have to be read first.
        modes = named_table(query.table) if query.table else context.task_context.modes
        return orjson.dumps(list_table(modes, targets, query.listener_decoder))

    try:
        return Response(await context.in_thread(listing), media_type="application/json")
    except InputError as error:
        raise as_refusal(error, "query") from None


@router.post(
    "/modes",
    operation_id="list_own_modes",
    summary="List your own modes",
    response_model=ModeList,
    responses=BUSY,
    openapi_extra=json_body(OwnModesRequest, _EXAMPLES),
)
async def list_own_modes(request: Request) -> Response:
    """As `GET /modes`, for a table that you send. The server does not keep it."""
    refuse_query(request)
    context, data = context_of(request), await receive_json(request)
    if len(data) > ORDINARY_BYTES:
        with context.large:
            content = await context.workers.run(_list_posted, data)
    else:
        content = await context.in_thread(_list_posted, context.task_context, data)
    return Response(content, media_type="application/json")


def _list_posted(_: TaskContext, data: bytes) -> bytes:
    asked = parse(OwnModesRequest, data)
    targets = Targets(**asked.model_dump(include=set(Targets._fields)))
    return orjson.dumps(list_table(to_modes(asked.modes), targets, asked.listener_decoder))
