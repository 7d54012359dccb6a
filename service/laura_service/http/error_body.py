"""The body of every refusal."""

from laura_service.http.schemas import Reply


class ErrorDetail(Reply):
    """One thing that is wrong."""

    loc: list[str | int]
    """Where: `body`, `query`, `path` or `header`, then the path to the field. Empty if no field is at fault."""
    msg: str
    """What to change."""
    type: str
    """A short code for programs."""


class ErrorResponse(Reply):
    """Why a request was refused."""

    detail: list[ErrorDetail]
    """At most 20 faults."""
