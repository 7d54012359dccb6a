"""A long JSON reply that gives way to other callers as it is sent."""

import asyncio

from starlette.responses import Response
from starlette.types import Receive, Scope, Send


class PiecewiseReply(Response):
    """Joining megabytes, or writing them in one go, would hold up the event loop."""

    def __init__(self, pieces: list[bytes]) -> None:
        super().__init__(headers={"Content-Length": str(sum(map(len, pieces)))}, media_type="application/json")
        self._pieces = pieces

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": self.status_code, "headers": self.raw_headers})
        for count, piece in enumerate(self._pieces, 1):
            await send({"type": "http.response.body", "body": piece, "more_body": count < len(self._pieces)})
            await asyncio.sleep(0)
