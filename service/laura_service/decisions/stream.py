"""Decisions over a WebSocket: settings once, then an answer for each frame."""

import asyncio
import time
from contextlib import suppress

import orjson
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from laura_engine import InputError
from laura_service.context import Context, context_of
from laura_service.decisions.answers import StreamSettings, answer_message, read_stream_settings
from laura_service.errors import Refusal, as_refusal, refuse
from laura_service.http.bodies import refuse_query
from laura_service.http.replies import refusal_reply
from laura_service.limits import BODY_BYTES, MIB

router = APIRouter()

# Receiving does not yield while messages wait, so a client that sends ahead would hold up all others.
TURN_SECONDS = 0.0002


class _Conversation:
    """Until good settings have come, every message is read as settings: no frame is decided by defaults."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._settings: StreamSettings | None = None

    async def answer(self, data: bytes) -> bytes | None:
        try:
            if len(data) > BODY_BYTES:
                raise refuse(413, "too_large", f"Send at most {BODY_BYTES // MIB} MiB in a message.", ("body",))
            if self._settings is None:
                self._settings = await read_stream_settings(self._context, data)
                return None
            reply, outcomes = await answer_message(self._context, data, self._settings)
        except (InputError, Refusal) as error:
            return orjson.dumps(as_refusal(error).body)
        self._context.metrics.count_decisions(outcomes)
        return reply


@router.websocket("/decide/stream")
async def stream(socket: WebSocket) -> None:
    """Sending waits for a slow reader, and nothing is read meanwhile, so memory stays bounded."""
    try:
        refuse_query(socket)
        conversation, busy = _Conversation(context_of(socket)), 0.0
    except Refusal as refusal:
        await socket.send_denial_response(refusal_reply(refusal))
        return
    await socket.accept()
    with suppress(WebSocketDisconnect):
        while (message := await socket.receive())["type"] == "websocket.receive":
            started = time.perf_counter()
            if reply := await conversation.answer(message.get("bytes") or (message.get("text") or "").encode()):
                await socket.send({"type": "websocket.send", "text": reply.decode()})
            if (busy := busy + time.perf_counter() - started) > TURN_SECONDS:
                busy = 0.0
                await asyncio.sleep(0)
