"""What this server offers, and how it fares."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import PlainTextResponse

from laura_engine import InputError, __version__
from laura_engine.limits import BER_TARGET
from laura_engine.modes.table import BER_TARGET_DESTINATION, BER_TARGET_RELAY, thresholds
from laura_engine.schemes import PAPER_SCHEMES, SCHEMES, PowerRule, Scheme, Selection
from laura_engine.units import to_db
from laura_service.context import context_of
from laura_service.errors import as_refusal
from laura_service.http.replies import json_reply
from laura_service.http.schemas import Schema, within
from laura_service.schemas.info import Health, ModeList, SchemeList
from laura_service.schemas.modes import mode_label

router = APIRouter(tags=["Service"])


class TargetQuery(Schema):
    """The targets to work out thresholds for."""

    ber_target_relay: Annotated[float, within(BER_TARGET)] = BER_TARGET_RELAY
    """The relays' lowest BER."""
    ber_target_destination: Annotated[float, within(BER_TARGET)] = BER_TARGET_DESTINATION
    """The destination's highest BER."""


@router.get("/health", operation_id="health", summary="Check readiness", response_model=Health)
async def health() -> Response:
    """200 once decisions are served at full speed."""
    return json_reply({"status": "ok", "version": __version__})


@router.get("/schemes", operation_id="list_schemes", summary="List the schemes", response_model=SchemeList)
async def list_schemes() -> Response:
    """The schemes, with the channel state that each needs."""
    return json_reply({"schemes": [_describe(scheme) for scheme in SCHEMES.values()]})


def _describe(scheme: Scheme) -> dict[str, object]:
    whose_rd = "every relay" if scheme.selection == Selection.BEST_SUBSET else "the cooperating relays"
    means = ["mean_sr of every relay"] if scheme.selection == Selection.HIGHEST_MEAN_SR else []
    return {
        "name": scheme.name,
        "selection": scheme.selection.name.lower(),
        "power_rule": scheme.power_rule.name.lower(),
        "in_paper": scheme.name in PAPER_SCHEMES,
        "csi": ["sd", "sr of every relay", f"rd of {whose_rd}", *means],
        "accepts_equivalent": scheme.power_rule != PowerRule.ADAPTIVE,
    }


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


@router.get("/metrics", operation_id="metrics", summary="Read the metrics", response_class=PlainTextResponse)
def metrics(request: Request) -> Response:
    """Decisions, outages, latency and jobs for Prometheus, summed over all workers."""
    return Response(context_of(request).metrics.render(), media_type="text/plain; version=0.0.4")
