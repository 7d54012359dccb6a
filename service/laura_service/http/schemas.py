"""Building blocks of the schemas. Numbers are strict: no text or boolean passes for one."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, Strict, StringConstraints
from pydantic_core import PydanticCustomError

from laura_engine import limits


class Schema(BaseModel):
    """Refuses unknown fields, NaN and Infinity. Frozen, so that settings can key a cache."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Reply(BaseModel):
    """Describes an answer. It stays open to further fields, so that generated clients survive additions."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def within(bounds: tuple[float, float]) -> Any:
    """Closed bounds on a number."""
    return Field(ge=bounds[0], le=bounds[1])


def invalid(message: str) -> PydanticCustomError:
    """An error for a validator to raise, with this message as it stands."""
    return PydanticCustomError("value_error", "{message}", {"message": message})


def as_list(value: Any) -> Any:
    """A bare value stands for a list of one, as MATLAB's `jsonencode` writes it."""
    return value if isinstance(value, list | tuple) else [value]


def at_most(length: int, *, least: int | None = None) -> Any:
    """Bounds on a list's length. Checking stops at the first bad item, so a huge bad list costs little."""
    return Field(min_length=least, max_length=length, fail_fast=True)


def or_bare(item: Any, length: int, *, least: int | None = None) -> BeforeValidator:
    """Lets a list field take one bare item, and says so in the schema."""
    items = Annotated[list[item], Field(min_length=least, max_length=length)]
    return BeforeValidator(as_list, json_schema_input_type=items | item)


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


# Goes after an integer's bounds. It admits 1e6 and 3.0, which are integers in JSON.
WHOLE = BeforeValidator(_whole)

Number = Annotated[float, Strict()]
Integer = Annotated[int, Strict()]
Flag = Annotated[bool, Strict()]
Label = Annotated[str, StringConstraints(max_length=200)]

SnrDb = Annotated[Number, within(limits.SNR_DB)]
SnrLinear = Annotated[Number, within(limits.SNR_LINEAR)]
Power = Annotated[Number, within(limits.POWER)]
BerTarget = Annotated[Number, within(limits.BER_TARGET)]
OffsetDb = Annotated[Number, within(limits.OFFSET_DB)]
RelayCount = Annotated[Integer, within((0, limits.MAX_RELAYS)), WHOLE]


def _check_name(value: Any) -> Any:
    value = _whole(value)
    if (type(value) is str and len(value) <= 200) or (type(value) is int and -(2**63) <= value < 2**64):
        return value
    raise invalid("Give text of at most 200 characters, or a 64-bit whole number.")


Name = Annotated[Integer | Label, BeforeValidator(_check_name)]

Model = TypeVar("Model", bound=BaseModel)
