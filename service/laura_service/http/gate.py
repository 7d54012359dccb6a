"""The one middleware: it admits a request, names it, and times it."""

import itertools
import logging
import re
import secrets
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from laura_service.errors import Refusal, refuse
from laura_service.http.access import Access
from laura_service.http.concurrency import ConcurrencyLimit
from laura_service.http.metrics import Metrics
from laura_service.http.replies import refusal_reply
from laura_service.limits import OPEN_REQUESTS, OPEN_STREAMS
from laura_service.settings import Settings

logger = logging.getLogger("laura.requests")
_PLAIN_ID = re.compile(rb"[\w.:-]{1,128}")


class Gate:
    """Plain ASGI, since Starlette's `BaseHTTPMiddleware` costs more than a decision."""

    def __init__(self, app: ASGIApp, settings: Settings, metrics: Metrics) -> None:
        self._app, self._access, self._metrics, self._log_all = app, Access(settings), metrics, settings.access_log
        self._limits = {
            "http": ConcurrencyLimit(OPEN_REQUESTS, "requests", 503),
            "websocket": ConcurrencyLimit(OPEN_STREAMS, "streams", 503),
        }
        self._prefix, self._numbers = secrets.token_hex(4).encode(), itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        started, status, headers = time.perf_counter(), 0, dict(scope["headers"])
        request_id = headers.get(b"x-request-id")
        if not request_id or not _PLAIN_ID.fullmatch(request_id):
            request_id = b"%s-%d" % (self._prefix, next(self._numbers))

        async def send_named(message: Message) -> None:
            nonlocal status
            if "headers" in message:
                status = message.get("status", 101)
                message["headers"] = [*message["headers"], (b"x-request-id", request_id)]
            await send(message)

        try:
            self._access.check(scope["path"].removeprefix(scope.get("root_path", "")), headers)
            with self._limits[scope["type"]]:
                await self._app(scope, receive, send_named)
        except Refusal as refusal:
            await refusal_reply(refusal)(scope, receive, send_named)
        except Exception:
            logger.exception("Request failed", extra={"request_id": request_id.decode(), "path": scope["path"]})
            if not status:
                failure = refuse(500, "internal", "An internal error. The log has it under this reply's X-Request-ID.")
                await refusal_reply(failure)(scope, receive, send_named)

        seconds = time.perf_counter() - started
        if scope["type"] == "http":
            self._metrics.count_request(getattr(scope.get("route"), "path", "other"), status, seconds)
        if self._log_all:
            facts = {"request_id": request_id.decode(), "method": scope.get("method", "WS"), "path": scope["path"]}
            logger.info("Request", extra={**facts, "status": status, "seconds": round(seconds, 6)})
        return None
