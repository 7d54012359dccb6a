"""From JSON to a schema, with errors that name the field and the fix."""

import codecs
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import from_json, to_json

from laura_service.errors import Fault, Refusal
from laura_service.http import broken_json, hints
from laura_service.http.schemas import Model
from laura_service.limits import BODY_BYTES

MAX_FAULTS = 20

_SMALL_BODY = 16_384
_NUM_SAMPLES, _SAMPLE_BYTES = 32, 512
_KEY = re.compile(rb'"([^"]*)"\s*:')

_MESSAGES = {
    "missing": "This field is required. Add it.",
    "finite_number": "Give a finite number, not NaN or Infinity.",
    "int_type": "Give a whole number, without quotes.",
    "bool_type": "Give true or false, without quotes.",
    "greater_than_equal": "Give at least {ge:g}.",
    "less_than_equal": "Give at most {le:g}.",
    "too_long": "Give at most {max_length} items.",
    "too_short": "Give at least {min_length} items.",
    "literal_error": "Give {expected}.",
    "tuple_type": "Give a list.",
    "json_invalid": "Send valid UTF-8 JSON, nested no deeper than the schema. Reading stopped: {error}.",
}


def parse(model: type[Model], data: bytes | str, *loc: str) -> Model:
    """Read JSON as a model, or raise a 422. `loc` is where it came from, by default the body."""
    if isinstance(data, bytes):
        data = data.removeprefix(codecs.BOM_UTF8)
    if len(data) > _SMALL_BODY:
        _refuse_unknown_keys(model, _as_bytes(data), loc or ("body",))
    if len(data) > BODY_BYTES:  # In half the memory, without pydantic's own tree of the JSON. Faults are named below.
        with suppress(ValueError):
            return model.model_validate(from_json(data))
    try:
        return model.model_validate_json(data)
    except ValidationError as error:
        errors = list(islice(_errors(error), MAX_FAULTS))
    if errors[0]["type"] == "json_invalid":
        message = broken_json.cause(_as_bytes(data), errors[0]["ctx"]["error"])
        raise Refusal(422, [Fault(loc=list(loc or ("body",)), msg=message, type="json_invalid")])
    raise describe(errors, model, loc or ("body",))


def _as_bytes(data: bytes | str) -> bytes:
    return data if isinstance(data, bytes) else data.encode(errors="replace")


def _refuse_unknown_keys(model: type[BaseModel], data: bytes, outer: tuple[str, ...]) -> None:
    """Pydantic lists every unknown key, which for a megabyte of them takes most of a second.

    So look at samples spread over the body, and at the first with a strange key validate only the text up to it.
    What passes here, or slips between the samples, is validated in full as ever.
    """
    known = hints.all_fields(model)
    for start in range(0, len(data), len(data) // _NUM_SAMPLES):
        keys = _KEY.findall(data, start, start + _SAMPLE_BYTES)
        if known.issuperset(key.decode(errors="replace") for key in keys):
            continue
        try:
            model.model_validate_json(to_json(from_json(data[: start + 2 * _SAMPLE_BYTES], allow_partial=True)))
        except ValidationError as error:
            # Other faults may come from the cut.
            if unknown := [fault for fault in _errors(error) if fault["type"] == "extra_forbidden"]:
                raise describe(unknown, model, outer) from None
        except ValueError:
            pass
        return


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
            message = hints.unknown_field(model, loc)
        elif error["type"] == "model_type":
            message = hints.not_an_object(model, loc)
        elif error["type"] == "float_type":
            message = hints.not_a_number(model, loc)
        elif error["type"] in _MESSAGES:
            message = _MESSAGES[error["type"]].format(**error.get("ctx", {}))
        else:
            message = error["msg"]
        if error["type"] == "greater_than_equal":
            message += hints.below_range(model, loc)
        faults.append(Fault(loc=[*outer, *loc], msg=message, type=error["type"]))
    return Refusal(422, faults)
