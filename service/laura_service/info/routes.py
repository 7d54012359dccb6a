"""Readiness, and the list of schemes."""

from fastapi import APIRouter, Request, Response

from laura_engine import __version__
from laura_engine.schemes import PAPER_SCHEMES, SCHEMES, PowerRule, Scheme, Selection
from laura_engine.warming import Kernel
from laura_service.context import context_of
from laura_service.http.replies import RefusingRoute, json_reply
from laura_service.info.schemas import Health, SchemeList

router = APIRouter(tags=["Service"], route_class=RefusingRoute)
_PURPOSES: dict[Kernel, str] = {
    "decide_frames": "decisions",
    "defend_frames": "listeners",
    "plan_soundings": "soundings",
    "count_modes": "sweeps",
}


@router.get("/health", operation_id="health", summary="Check readiness", response_model=Health)
async def health(request: Request) -> Response:
    """200 once plain decisions are served. On a first start, `kernels` says what else is ready."""
    missing = context_of(request).kernels.missing
    kernels = {purpose: kernel not in missing for kernel, purpose in _PURPOSES.items()}
    return json_reply({"status": "ok", "version": __version__, "kernels": kernels})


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
