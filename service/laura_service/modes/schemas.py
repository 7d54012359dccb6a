"""Mode tables, as users give them and as `GET /modes` reports them."""

from dataclasses import asdict
from functools import lru_cache
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from laura_engine import BerCurve, BerFit, FixedThresholds, InputError, Mode, limits
from laura_engine.internal import BER_TARGET_DESTINATION, BER_TARGET_RELAY, check_table
from laura_engine.limits import BITS, FIT_EXPONENT, FIT_PARAMETER
from laura_service.http.schemas import BerTarget, Label, Number, Reply, Schema, SnrDb, at_most, invalid, or_bare, within
from laura_service.limits import TABLE_CURVE_POINTS

Parameter = Annotated[Number, within(FIT_PARAMETER)]
_POINTS = at_most(limits.MAX_CURVE_POINTS, least=2)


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
    """Two thresholds. A request with other BER targets than theirs is refused."""

    secure_snr_db: SnrDb
    """Up to this SNR, in dB, a relay cannot decode."""
    reliable_snr_db: SnrDb
    """From this SNR, in dB, the destination can."""
    ber_target_relay: BerTarget = BER_TARGET_RELAY
    """The BER that `secure_snr_db` stands for."""
    ber_target_destination: BerTarget = BER_TARGET_DESTINATION
    """The BER that `reliable_snr_db` stands for."""


class CurveSpec(Schema):
    """A measured BER curve, as `laura modes import` prints it. It is never extrapolated."""

    snr_db: Annotated[tuple[SnrDb, ...], _POINTS]
    """Es/N0 of each point, in dB."""
    ber: Annotated[tuple[Annotated[Number, within((0, 1))], ...], _POINTS]
    """The BER at each point, from 0 to 1."""
    bits: Annotated[tuple[Annotated[Number, within(BITS)], ...], _POINTS] | None = None
    """The bits sent at each point. With it, a point without errors counts as a BER of 3 / bits."""


class ModeSpec(Schema):
    """A transmission mode, with exactly one of `fit`, `thresholds` and `curve`."""

    name: Label | None = None
    """Your name for it, echoed in decisions."""
    modulation: Label | None = None
    """Echoed in decisions."""
    code_rate: Label | None = None
    """Echoed in decisions, such as `"3/4"`."""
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
        if sum(getattr(self, kind) is not None for kind in _KINDS) != 1:
            raise invalid("Give exactly one of fit, thresholds and curve.")
        return self


_KINDS: dict[str, type[BerFit | FixedThresholds | BerCurve]] = {
    "fit": BerFit,
    "thresholds": FixedThresholds,
    "curve": BerCurve,
}


def _limit_points(specs: tuple[ModeSpec, ...]) -> tuple[ModeSpec, ...]:
    if sum(len(spec.curve.ber) for spec in specs if spec.curve) > TABLE_CURVE_POINTS:
        raise invalid(f"Thin the curves to at most {TABLE_CURVE_POINTS} points in all.")
    return specs


ModeSpecs = Annotated[
    tuple[ModeSpec, ...],
    at_most(limits.MAX_MODES, least=1),
    or_bare(ModeSpec, limits.MAX_MODES, least=1),
    AfterValidator(_limit_points),
]


class ModeFile(Schema):
    """The file that `LAURA_MODES_FILE` names."""

    modes: ModeSpecs


@lru_cache(maxsize=64)
def to_modes(specs: tuple[ModeSpec, ...]) -> tuple[Mode, ...]:
    """The engine's table. Equal specs give the same objects, which remember their knees and envelopes."""
    modes = []
    for index, spec in enumerate(specs):
        fields = spec.model_dump(exclude_none=True)
        [kind] = fields.keys() & _KINDS
        try:
            modes.append(Mode(performance=_KINDS[kind](**fields.pop(kind)), **fields))
        except InputError as error:
            raise error.inside("modes", index, kind) from None
    check_table(modes)
    return tuple(modes)


def to_spec(mode: Mode) -> ModeSpec:
    """The inverse of `to_modes`, for one mode."""
    fields = asdict(mode)
    [kind] = (kind for kind, type_ in _KINDS.items() if isinstance(mode.performance, type_))
    return ModeSpec.model_validate({kind: fields.pop("performance"), **fields})


class ModeLabel(Reply):
    """Which mode this is."""

    name: str | None = None
    """Present if the mode table gives one."""
    modulation: str | None
    """Such as `16-QAM`."""
    code_rate: str | None
    """Such as `3/4`."""
    rate: float
    """Information bits a symbol."""


def mode_label(mode: Mode) -> dict[str, str | float | None]:
    """A `ModeLabel`, as JSON values."""
    label: dict[str, str | float | None] = {"name": mode.name} if mode.name else {}
    return label | {"modulation": mode.modulation, "code_rate": mode.code_rate, "rate": mode.rate}


class ModeInfo(ModeLabel):
    """A mode and its thresholds."""

    tm: int
    """Its number."""
    spectral_efficiency: float
    """Half its rate, in bit/s/Hz."""
    secure_snr_db: float
    """Up to this SNR, in dB, a relay's BER stays at or above its target."""
    reliable_snr_db: float
    """From this SNR, in dB, the destination's BER stays at or below its target."""
    secure_snr_linear: float
    """The secure threshold, linear."""
    reliable_snr_linear: float
    """The reliable threshold, linear."""


class ModeList(Reply):
    """The server's mode table."""

    ber_target_relay: float
    """The BER that the secure thresholds stand for."""
    ber_target_destination: float
    """The BER that the reliable thresholds stand for."""
    modes: list[ModeInfo]
    """In the table's order."""
