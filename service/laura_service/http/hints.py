"""What to say of a wrong field. No hint leads to a field of another unit, or of another kind of error rate."""

from collections.abc import Sequence
from difflib import get_close_matches
from functools import cache
from types import NoneType
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from laura_service.files.units import Stated, error_kind, stated

Loc = Sequence[str | int]

_AS_DBM = "Received powers in dBm go in rx_power_dbm, with noise_floor_dbm."
# Fields that mean something on another route.
_ELSEWHERE = {
    "outer_loop": "The outer loop needs an ACK or NACK between frames, so it goes with a single frame on "
    "/decide or its stream. Here, use reliability_offset_db.",
    **dict.fromkeys(
        ("snr_db", "snr_linear", "rx_power_dbm"),
        "Measured SNRs do not go here. A sweep draws its own around mean_sd_db, and on the stream they follow "
        "a first message of settings, which may be {}.",
    ),
}
_FRAME_UNITS = {"snr_db": Stated.DB, "snr_linear": Stated.LINEAR, "rx_power_dbm": Stated.DBM}
_POWERS = (Stated.DBM, Stated.OTHER_POWER)


def _inner_models(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for argument in get_args(annotation) for model in _inner_models(argument)]


@cache
def all_fields(model: type[BaseModel]) -> frozenset[str]:
    """The names of a model's fields, at any depth."""
    inner = {each for field in model.model_fields.values() for each in _inner_models(field.annotation)}
    return frozenset(model.model_fields).union(*map(all_fields, inner - {model}))


def _fields_beside(model: type[BaseModel] | None, loc: Loc) -> dict[str, FieldInfo]:
    for part in loc[:-1]:
        if model and part in model.model_fields:
            model = next(iter(_inner_models(model.model_fields[str(part)].annotation)), None)
    return model.model_fields if model else {}


def unknown_field(model: type[BaseModel] | None, loc: Loc) -> str:
    """The message for the field at `loc`."""
    name, known = str(loc[-1]), list(_fields_beside(model, loc))
    if len(loc) == 1 and name in _ELSEWHERE and (name == "outer_loop" or "snr_db" not in known):
        return _ELSEWHERE[name]
    said, kind = stated(name), error_kind(name)
    frame = next((unit for part, unit in _FRAME_UNITS.items() if part in loc[:-1]), None)
    is_limit = said is Stated.POWER and "power" in name.lower() and not name.lower().startswith(("rx", "rec", "noise"))
    if is_limit and not name.lower().endswith("db"):
        said = Stated.NOTHING  # Such as a misspelt total_power.
    if said in (*_POWERS, Stated.POWER) and frame is not Stated.DBM:
        limits = [field for field in known if field.endswith(("_dbm", "_db") if is_limit else "_dbm")]
        close = get_close_matches(name.lower(), limits, n=1, cutoff=0.7)
        hint = f" Did you mean {close[0]}?" if close else ""
        return f"Unknown field.{hint}" + f" {_AS_DBM}" * (not close or said is Stated.OTHER_POWER)
    if said in (Stated.DB, Stated.LINEAR) and frame not in (None, said):
        return f"Unknown field. Values in {said.value} go in snr_{said.name.lower()}, under the links' plain names."
    if said in (Stated.DB, Stated.LINEAR) and not frame:
        known = [field for field in known if field.endswith(("_db", "_dbm")) == (said is Stated.DB)]
    if kind:
        known = [field for field in known if error_kind(field) == kind]
    if close := get_close_matches(name.lower(), known, n=1):
        return f"Unknown field. Did you mean {close[0]}?"
    return f"Unknown field. Remove it, or use one of {', '.join(known)}." if known else "Unknown field. Remove it."


def _takes_number(annotation: Any) -> bool:
    """A validator that takes more forms than its field's type states them in `json_schema_input_type`."""
    annotation = getattr(annotation, "json_schema_input_type", annotation)
    return annotation is float or any(map(_takes_number, get_args(annotation)))


def not_an_object(model: type[BaseModel] | None, loc: Loc) -> str:
    """The message where an object was expected. Some such fields take one number instead."""
    field = _fields_beside(model, loc).get(str(loc[-1])) if loc else None
    if field and any(map(_takes_number, (field.annotation, *field.metadata))):
        return "Give a number without quotes, or a JSON object."
    return "Give a JSON object."


def _takes_null(annotation: Any) -> bool:
    """Whether null may stand where a number does. A list that may itself be null does not count."""
    arguments = get_args(annotation)
    if NoneType in arguments and any(float in (each, getattr(each, "__origin__", None)) for each in arguments):
        return True
    return any(map(_takes_null, arguments))


def not_a_number(model: type[BaseModel] | None, loc: Loc) -> str:
    """The message where a number was expected, alone or in a list."""
    path = [part for part in loc if isinstance(part, str)]
    field = _fields_beside(model, path).get(path[-1]) if path else None
    takes_null = field is not None and _takes_null(field.annotation)
    return "Give a number, without quotes." + " Null is not allowed here." * (not takes_null)


def below_range(model: type[BaseModel] | None, loc: Loc) -> str:
    """What to add where a number is too low, as one in dB or dBm is in a linear field."""
    if "snr_linear" in loc:
        return f" A linear SNR cannot be negative; values in dB go in snr_db. {_AS_DBM}"
    path = [part for part in loc if isinstance(part, str)]
    if path and path[-1].endswith("_power"):
        twin = f"{path[-1]}_dbm"
        return " This is a multiple of the nominal power." + f" dBm go in {twin}." * (
            twin in _fields_beside(model, path)
        )
    return ""
