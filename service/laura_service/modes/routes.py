"""Listing a mode table."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from laura_engine import InputError
from laura_engine.internal import BER_TARGET_DESTINATION, BER_TARGET_RELAY, thresholds, to_db
from laura_engine.limits import BER_TARGET
from laura_service.context import context_of
from laura_service.errors import as_refusal
from laura_service.http.replies import json_reply
from laura_service.http.schemas import Schema, within
from laura_service.modes.schemas import ModeList, mode_label

router = APIRouter(tags=["Service"])


class TargetQuery(Schema):
    """The targets to work out thresholds for."""

    ber_target_relay: Annotated[float, within(BER_TARGET)] = BER_TARGET_RELAY
    """The relays' lowest BER."""
    ber_target_destination: Annotated[float, within(BER_TARGET)] = BER_TARGET_DESTINATION
    """The destination's highest BER."""


@router.get("/modes", operation_id="list_modes", summary="List the modes", response_model=ModeList)
async def list_modes(request: Request, targets: Annotated[TargetQuery, Query()]) -> Response:
    """The server's default modes, with their thresholds at a pair of BER targets."""
    modes = context_of(request).modes
    try:
        table = thresholds(modes, targets.ber_target_relay, targets.ber_target_destination, True)
    except InputError as error:
        raise as_refusal(error, "query") from None
    rows = [
        {
            "tm": tm,
            **mode_label(mode),
            "spectral_efficiency": mode.rate / 2,
            "secure_snr_db": to_db(secure),
            "reliable_snr_db": to_db(reliable),
            "secure_snr_linear": secure,
            "reliable_snr_linear": reliable,
        }
        for tm, (mode, secure, reliable) in enumerate(zip(modes, *table, strict=True), 1)
    ]
    return json_reply({**dict(targets), "modes": rows})
