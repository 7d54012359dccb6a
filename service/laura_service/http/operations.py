"""What a route tells the OpenAPI schema about itself."""

from typing import Any

from pydantic import BaseModel

Examples = dict[str, dict[str, Any]]

REFS = "#/components/schemas/"
BUSY: dict[int | str, dict[str, Any]] = {429: {"description": "Too many at once. See `Retry-After`."}}


def json_body(model: type[BaseModel], examples: Examples) -> dict[str, Any]:
    """The `openapi_extra` of a route that reads its own JSON body. The examples are keyed by their summaries."""
    content = {
        "schema": {"$ref": REFS + model.__name__},
        "examples": {summary: {"summary": summary, "value": value} for summary, value in examples.items()},
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}}
