"""Decisions over a WebSocket: settings once, then an answer for each frame."""

import asyncio
from contextlib import suppress
from typing import Any

import orjson
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from laura_engine import InputError, Policy
from laura_service.context import context_of
from laura_service.decisions.deciding import Decider, decide_frame
from laura_service.decisions.requests import FrameMessage
from laura_service.decisions.settings import DecideSettings
from laura_service.errors import Refusal, as_refusal, refuse
from laura_service.http.bodies import refuse_query
from laura_service.http.parsing import parse
from laura_service.limits import BODY_BYTES, MIB

router = APIRouter()

# Receiving does not yield while messages wait, so a client that sends ahead would hold up all others.
MESSAGES_A_TURN = 8


class _Conversation:
    """Until good settings have come, every message is read as settings: no frame is decided by defaults."""

    def __init__(self, decider: Decider) -> None:
        self._decider = decider
        self._agreed: tuple[DecideSettings, Policy] | None = None

    def answer(self, data: str | bytes) -> dict[str, Any] | None:
        try:
            if len(data) > BODY_BYTES:
                raise refuse(413, "too_large", f"Send at most {BODY_BYTES // MIB} MiB in a message.", ("body",))
            if self._agreed is None:
                settings = parse(DecideSettings, data)
                self._agreed = settings, self._decider.policy(settings)
                return None
            return decide_frame(parse(FrameMessage, data), *self._agreed)
        except (InputError, Refusal) as error:
            return as_refusal(error).body


@router.websocket("/decide/stream")
async def stream(socket: WebSocket) -> None:
    """Sending waits for a slow reader, and nothing is read meanwhile, so memory stays bounded."""
    refuse_query(socket)
    context = context_of(socket)
    conversation, count = _Conversation(context.decider), 0
    await socket.accept()
    with suppress(WebSocketDisconnect):
        while (message := await socket.receive())["type"] == "websocket.receive":
            if reply := conversation.answer(message.get("text") or message.get("bytes") or ""):
                await socket.send({"type": "websocket.send", "text": orjson.dumps(reply).decode()})
                if "tm" in reply:
                    context.metrics.count_decision(reply)
            if (count := count + 1) % MESSAGES_A_TURN == 0:
                await asyncio.sleep(0)
