"""Mode tables, as users give them and as `GET /modes` reports them."""

from dataclasses import asdict
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    GetPydanticSchema,
    ValidatorFunctionWrapHandler,
    WrapSerializer,
    WrapValidator,
    model_validator,
)

from laura_engine import InputError, Mode, limits
from laura_engine.internal import DESCRIPTIONS, named_table, read_modes, table_name
from laura_engine.limits import BITS, FIT_EXPONENT, FIT_PARAMETER
from laura_engine.terms import BER_TARGET_DESTINATION, BER_TARGET_RELAY, TABLE_NAMES
from laura_service.http.schemas import (
    WHOLE,
    BerTarget,
    Integer,
    Label,
    Number,
    Schema,
    SnrDb,
    as_list,
    at_most,
    invalid,
    within,
)
from laura_service.limits import TABLE_CURVE_POINTS
from laura_service.modes.listing import ModeInfo, as_given

Parameter = Annotated[Number, within(FIT_PARAMETER)]
_POINTS = at_most(limits.MAX_CURVE_POINTS, least=2)
Rates = Annotated[tuple[Annotated[Number, within((0, 1))], ...], _POINTS]
Counts = Annotated[tuple[Annotated[Number, within(BITS)], ...], _POINTS]
BlerTarget = Annotated[Number, within(limits.BLER_TARGET)]
RelayBlerTarget = Annotated[Number, within(limits.RELAY_BLER_TARGET)]


class FitSpec(Schema):
    """BER is `0.5 exp(-p snr^q)` below the knee and `a / (1 + exp(c (snr - b)))^k` above. SNR is linear."""

    p: Parameter
    """The low branch's factor. No unit."""
    q: Annotated[Number, within(FIT_EXPONENT)]
    """The low branch's exponent. No unit."""
    a: Parameter
    """The high branch's level, as a BER."""
    b: Parameter
    """The high branch's centre, as a linear SNR."""
    c: Parameter
    """The high branch's steepness, per unit of linear SNR."""
    k: Parameter
    """The high branch's exponent. No unit."""


class ThresholdsSpec(Schema):
    """Two thresholds. A request with other targets than theirs is refused."""

    secure_snr_db: SnrDb | None = None
    """Up to this SNR, in dB, a relay cannot decode. By default, the bound that holds against any decoder."""
    reliable_snr_db: SnrDb
    """From this SNR, in dB, the destination can."""
    ber_target_relay: BerTarget = BER_TARGET_RELAY
    """The BER that `secure_snr_db` stands for."""
    ber_target_destination: BerTarget | None = float(BER_TARGET_DESTINATION)
    """The BER that `reliable_snr_db` stands for. The default gives way to `bler_target_destination`."""
    bler_target_relay: RelayBlerTarget | None = None
    """The block error rate that `secure_snr_db` also stands for, if any."""
    bler_target_destination: BlerTarget | None = None
    """The block error rate that `reliable_snr_db` stands for, if any."""

    @model_validator(mode="before")
    @classmethod
    def _one_default(cls, fields: Any) -> Any:
        by_blocks = isinstance(fields, dict) and fields.get("bler_target_destination")
        return {"ber_target_destination": None, **fields} if by_blocks else fields


class CurveSpec(Schema):
    """Measured error rates, as `laura modes import` prints them: `ber`, `bler` or both. Never extrapolated."""

    snr_db: Annotated[tuple[SnrDb, ...], _POINTS]
    """Es/N0 of each point, in dB."""
    ber: Rates | None = None
    """The BER after decoding at each point, from 0 to 1. Security ignores one that clearly exceeds `bler`."""
    bits: Counts | None = None
    """The bits sent at each point. With it, a point without errors counts as a BER of 3 / bits."""
    bler: Rates | None = None
    """The block, frame or packet error rate at each point, from 0 to 1."""
    blocks: Counts | None = None
    """The blocks sent at each point. With it, a point without errors counts as a rate of 3 / blocks."""
    sliced_ber: Rates | None = None
    """The BER of slicing the systematic bits without decoding. Security takes the lower of this and `ber`."""


class ModeSpec(Schema):
    """A transmission mode, with exactly one of `fit`, `thresholds` and `curve`."""

    name: Label | None = None
    """Your name for it, echoed in decisions."""
    modulation: Label | None = None
    """Echoed in decisions."""
    code_rate: Label | None = None
    """Echoed in decisions, such as `"3/4"`."""
    index: Annotated[Integer, within((0, 10**6)), WHOLE] | None = None
    """Its number in its standard, such as the MCS. Echoed in decisions."""
    rate: Annotated[Number, within(limits.RATE)]
    """Information bits a symbol."""
    fit: FitSpec | None = None
    """The paper's six fit parameters."""
    thresholds: ThresholdsSpec | None = None
    """The secure and the reliable SNR."""
    curve: CurveSpec | None = None
    """Measured points."""

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in DESCRIPTIONS) != 1:
            raise invalid("Give exactly one of fit, thresholds and curve.")
        return self


def _limit_points(specs: tuple[ModeSpec, ...]) -> tuple[ModeSpec, ...]:
    if sum(len(spec.curve.snr_db) for spec in specs if spec.curve) > TABLE_CURVE_POINTS:
        raise invalid(f"Thin the curves to at most {TABLE_CURVE_POINTS} points in all.")
    return specs


_Given = Annotated[ModeSpec, BeforeValidator(as_given)]
_Specs = Annotated[tuple[_Given, ...], at_most(limits.MAX_MODES, least=1), AfterValidator(_limit_points)]
TableName = Annotated[str, Field(examples=list(TABLE_NAMES))]


def listed_name(name: str) -> str:
    """A table's name as it is listed, for a validator."""
    try:
        return table_name(name)
    except InputError as error:
        raise invalid(error.message) from None


def _name_or_specs(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    return listed_name(value) if isinstance(value, str) else check(as_list(value))


_Listed = Annotated[list[ModeSpec | ModeInfo], Field(min_length=1, max_length=limits.MAX_MODES)]
# Validated as a list alone, so that an error's path holds no branch of a union.
ModeSpecs = Annotated[
    tuple[ModeSpec, ...] | str,
    GetPydanticSchema(lambda _, handler: handler(_Specs)),
    WrapValidator(_name_or_specs, json_schema_input_type=_Listed | ModeSpec | TableName),
    WrapSerializer(lambda value, dump: value if isinstance(value, str) else dump(value)),
]


class ModeFile(Schema):
    """The file that `LAURA_MODES_FILE` names."""

    modes: ModeSpecs


@lru_cache(maxsize=64)
def to_modes(specs: tuple[ModeSpec, ...] | str) -> tuple[Mode, ...]:
    """The engine's table. Equal specs give the same objects, which remember their knees and envelopes."""
    return read_modes(specs if isinstance(specs, str) else [spec.model_dump(exclude_none=True) for spec in specs])


def to_spec(mode: Mode) -> ModeSpec:
    """The inverse of `to_modes`, for one mode."""
    fields = asdict(mode)
    [kind] = (kind for kind, type_ in DESCRIPTIONS.items() if isinstance(mode.performance, type_))
    return ModeSpec.model_validate({kind: fields.pop("performance"), **fields})


def describe_table(modes: tuple[Mode, ...]) -> tuple[ModeSpec, ...] | str:
    """The inverse of `to_modes`. A standard's table goes by its name, which also stands for its usual targets."""
    name = next((name for name in TABLE_NAMES if name != "paper" and named_table(name) is modes), None)
    return name or tuple(map(to_spec, modes))
