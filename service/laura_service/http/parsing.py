"""From JSON to a schema, with errors that name the field and the fix."""

import codecs
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from laura_service.errors import Fault, Refusal
from laura_service.http.schemas import Model

MAX_FAULTS = 20

_MESSAGES = {
    "missing": "This field is required. Add it.",
    "finite_number": "Give a finite number, not NaN or Infinity.",
    "float_type": "Give a number, without quotes. Null is not allowed here.",
    "int_type": "Give a whole number, without quotes.",
    "bool_type": "Give true or false, without quotes.",
    "greater_than_equal": "Give at least {ge:g}.",
    "less_than_equal": "Give at most {le:g}.",
    "too_long": "Give at most {max_length} items.",
    "too_short": "Give at least {min_length} items.",
    "literal_error": "Give {expected}.",
    "model_type": "Give a JSON object.",
    "tuple_type": "Give a list.",
    "json_invalid": "Send valid UTF-8 JSON, nested no deeper than the schema. Reading stopped: {error}.",
}
# Fields that mean something on another route.
_ELSEWHERE = {
    "outer_loop": "The outer loop needs an ACK or NACK between frames, so it goes with a single frame on "
    "/decide or its stream. Here, use reliability_offset_db.",
    **dict.fromkeys(
        ("snr_db", "snr_linear"),
        "Measured SNRs do not go here. A sweep draws its own around mean_sd_db, and on the stream they follow "
        "a first message of settings, which may be {}.",
    ),
}


def parse(model: type[Model], data: bytes | str, *loc: str) -> Model:
    """Read JSON as a model, or raise a 422. `loc` is where it came from, by default the body."""
    if isinstance(data, bytes):
        data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return model.model_validate_json(data)
    except ValidationError as error:
        raise describe(_errors(error), model, loc or ("body",)) from None


def validate(model: type[Model], values: Mapping[str, Any]) -> Model:
    """`parse` for values that are already read."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        raise describe(_errors(error), model, ("body",)) from None


def _errors(error: ValidationError) -> Iterable[Mapping[str, Any]]:
    errors = error.errors(include_url=False, include_input=False)
    # Stopping at a list's first bad item also makes the list look too short.
    parents = {fault["loc"][:depth] for fault in errors[:MAX_FAULTS] for depth in range(len(fault["loc"]))}
    return (fault for fault in errors if fault["type"] != "too_short" or fault["loc"] not in parents)


def describe(
    errors: Iterable[Mapping[str, Any]], model: type[BaseModel] | None = None, outer: tuple[str, ...] = ()
) -> Refusal:
    """Pydantic's errors as a 422. The input is left out: it may be huge, or NaN, which JSON cannot carry."""
    faults = []
    for error, _ in zip(errors, range(MAX_FAULTS), strict=False):
        loc = [part[:200] if isinstance(part, str) else part for part in error["loc"]]
        if error["type"] == "extra_forbidden":
            message = _unknown_field(model, loc)
        elif error["type"] in _MESSAGES:
            message = _MESSAGES[error["type"]].format(**error.get("ctx", {}))
        else:
            message = error["msg"]
        if error["type"] == "greater_than_equal" and "snr_linear" in loc:
            message += " A linear SNR cannot be negative; values in dB go in snr_db."
        faults.append(Fault(loc=[*outer, *loc], msg=message, type=error["type"]))
    return Refusal(422, faults)


def _unknown_field(model: type[BaseModel] | None, loc: list[str | int]) -> str:
    name = str(loc[-1])
    if len(loc) == 1 and name in _ELSEWHERE:
        return _ELSEWHERE[name]
    for part in loc[:-1]:
        if model and isinstance(part, str):
            model = _inner_model(model.model_fields[part].annotation)
    known = list(model.model_fields) if model else []
    if close := get_close_matches(name.lower(), known, n=1):
        return f"Unknown field. Did you mean {close[0]}?"
    return f"Unknown field. Remove it, or use one of {', '.join(known)}." if known else "Unknown field. Remove it."


def _inner_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_inner_model, get_args(annotation))), None)
