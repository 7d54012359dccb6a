"""Listing a mode table."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Query, Request, Response
from pydantic import AfterValidator

from laura_engine import InputError
from laura_engine.internal import Targets, named_table
from laura_engine.limits import BER_TARGET, BLER_TARGET, RELAY_BLER_TARGET
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY, ListenerDecoder
from laura_service.context import context_of
from laura_service.errors import as_refusal
from laura_service.http.operations import BUSY
from laura_service.http.replies import RefusingRoute
from laura_service.http.schemas import Schema, within
from laura_service.modes.listing import ModeList, list_table
from laura_service.modes.schemas import TableName, listed_name

router = APIRouter(tags=["Service"], route_class=RefusingRoute)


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
