"""JSON replies and error replies."""

from collections.abc import Mapping
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.types import Receive, Scope, Send

from laura_engine import InputError
from laura_service.errors import Refusal, as_refusal, refuse
from laura_service.http.parsing import describe


def json_reply(content: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """JSON values as a response, without a second round of validation."""
    return Response(orjson.dumps(content), status, headers, "application/json")


def refusal_reply(refusal: Refusal) -> Response:
    """A refusal as a response."""
    return json_reply(refusal.body, refusal.status, refusal.headers)


class RefusingRoute(APIRoute):
    """Answers its own refusals, which the exception handlers of a host app would not know."""

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().handle(scope, receive, send)
        except (Refusal, InputError) as error:
            await refusal_reply(as_refusal(error))(scope, receive, send)


def handle_errors(app: FastAPI) -> None:
    """Give FastAPI's own errors the same shape."""

    @app.exception_handler(RequestValidationError)
    async def bad_parameters(_: Request, error: RequestValidationError) -> Response:
        return refusal_reply(describe(error.errors()))

    @app.exception_handler(HTTPException)
    async def no_such_route(_: Request, error: HTTPException) -> Response:
        refusal = refuse(error.status_code, "no_such_route", f"{error.detail}. /docs lists the routes and methods.")
        return json_reply(refusal.body, refusal.status, error.headers)
