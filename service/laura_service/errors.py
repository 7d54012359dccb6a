"""Refusals, in the one shape that routes, the stream and the command line all report."""

from collections.abc import Sequence
from typing import Any, ClassVar, TypedDict

from laura_engine import InputError, LauraError

RETRY_SECONDS = 1


class Fault(TypedDict):
    """One entry of `detail`."""

    loc: list[str | int]
    msg: str
    type: str


class Refusal(LauraError):
    """A request that cannot be served, and why."""

    def __init__(self, status: int, faults: list[Fault]) -> None:
        super().__init__(status, faults)
        self.status, self.faults = status, faults

    def __str__(self) -> str:
        paths = (".".join(map(str, fault["loc"][1:])) for fault in self.faults)
        return "\n".join(
            f"{path}: {fault['msg']}" if path else fault["msg"] for path, fault in zip(paths, self.faults, strict=True)
        )

    @property
    def body(self) -> dict[str, Any]:
        """The reply."""
        return {"detail": self.faults}

    @property
    def headers(self) -> dict[str, str]:
        """The headers that this status calls for."""
        if self.status == 401:
            return {"WWW-Authenticate": "Bearer"}
        return {"Retry-After": str(RETRY_SECONDS)} if self.status in (429, 503) else {}


class Unavailable(Refusal):
    """A 503: something that the request needs is away for now. Each subclass names its error type."""

    kind: ClassVar[str]

    def __init__(self, message: str) -> None:
        super().__init__(503, [Fault(loc=[], msg=message, type=self.kind)])
        self.args = (message,)  # From these it is built again when it comes from a worker.


def refuse(status: int, kind: str, message: str, loc: Sequence[str | int] = ()) -> Refusal:
    """A refusal with one fault."""
    return Refusal(status, [Fault(loc=list(loc), msg=message, type=kind)])


def as_refusal(error: InputError | Refusal, place: str = "body") -> Refusal:
    """An engine's complaint as a 422 about that field of the body or the query."""
    if isinstance(error, Refusal):
        return error
    return refuse(422, "value_error", error.message, (place, *error.field))


def too_much_work(what: str, limit: int, remedy: str) -> Refusal:
    """The refusal of frames that take the solver too many steps together."""
    message = f"This {what} needs more than the limit of {limit:,} search steps. {remedy}, or lower max_search_steps."
    return refuse(422, "too_much_work", message, ("body",))
