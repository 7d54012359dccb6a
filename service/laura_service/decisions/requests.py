"""Requests that carry measured SNRs."""

from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import BeforeValidator, model_validator

from laura_engine import OuterLoop
from laura_engine.limits import MAX_MODES, MAX_RELAYS, MAX_SOUNDED_SUBSETS, STEP_DB, TARGET_FER
from laura_service.decisions.settings import PER_RELAY, DecideSettings
from laura_service.http.schemas import (
    WHOLE,
    Flag,
    Integer,
    Name,
    Number,
    OffsetDb,
    Schema,
    SnrDb,
    SnrLinear,
    as_list,
    at_most,
    invalid,
    or_bare,
    within,
)
from laura_service.limits import BATCH_FRAMES


def _as_rows(value: Any) -> Any:
    rows = as_list(value)
    return rows if rows and isinstance(rows[0], list) else [rows]


def _soundings(snr: Any) -> BeforeValidator:
    return BeforeValidator(_as_rows, json_schema_input_type=list[list[snr | None]] | list[snr | None] | snr)


_ROW, _ROWS = at_most(max(MAX_MODES, MAX_SOUNDED_SUBSETS)), at_most(MAX_SOUNDED_SUBSETS)
HopsDb = Annotated[tuple[SnrDb, ...], PER_RELAY, or_bare(SnrDb, MAX_RELAYS)]
HopsLinear = Annotated[tuple[SnrLinear, ...], PER_RELAY, or_bare(SnrLinear, MAX_RELAYS)]


class FrameDb(Schema):
    """One frame's SNRs in dB, at nominal power. Give `sd` and `rd`, or else `equivalent`."""

    sd: SnrDb | None = None
    """Source to destination, in dB."""
    sr: HopsDb
    """Source to each relay, in dB. Never null, since security rests on it."""
    rd: Annotated[tuple[SnrDb | None, ...], PER_RELAY, or_bare(SnrDb | None, MAX_RELAYS)] = ()
    """Each relay to the destination, in dB. Null where not measured."""
    mean_sr: HopsDb | None = None
    """The long-term means of `sr`, in dB. The LAURA3 schemes need them."""
    equivalent: Annotated[tuple[Annotated[tuple[SnrDb | None, ...], _ROW], ...], _ROWS, _soundings(SnrDb)] | None = None
    """-CPR and -CP schemes: the SNR in dB that the destination measured in the soundings that `/probe` asked
    for. One value a mode, null if not sounded; with several subsets, one such list a subset. For -CP one
    value a subset will do."""


class FrameLinear(Schema):
    """One frame's linear SNRs, at nominal power; 0 is a dead link. Give `sd` and `rd`, or else `equivalent`."""

    sd: SnrLinear | None = None
    """Source to destination, linear."""
    sr: HopsLinear
    """Source to each relay, linear. Never null, since security rests on it."""
    rd: Annotated[tuple[SnrLinear | None, ...], PER_RELAY, or_bare(SnrLinear | None, MAX_RELAYS)] = ()
    """Each relay to the destination, linear. Null where not measured."""
    mean_sr: HopsLinear | None = None
    """The long-term means of `sr`, linear. The LAURA3 schemes need them."""
    equivalent: (
        Annotated[tuple[Annotated[tuple[SnrLinear | None, ...], _ROW], ...], _ROWS, _soundings(SnrLinear)] | None
    ) = None
    """Linear soundings at the destination, laid out as in `snr_db`."""


class ProbeDb(Schema):
    """What is known before the relays' links to the destination are measured."""

    sr: HopsDb | None = None
    """Source to each relay, in dB."""
    mean_sr: HopsDb | None = None
    """The long-term means of `sr`, in dB."""


class ProbeLinear(Schema):
    """What is known before the relays' links to the destination are measured."""

    sr: HopsLinear | None = None
    """Source to each relay, linear."""
    mean_sr: HopsLinear | None = None
    """The long-term means of `sr`, linear."""


class OuterLoopState(Schema):
    """The ACK/NACK loop. Start with `{}`; then send back the answer's `outer_loop` with `ack` filled in."""

    ack: Flag | None = None
    """Whether the last frame arrived. Null after an outage, or if no feedback came."""
    last_tm: Annotated[Integer, within((0, MAX_MODES)), WHOLE] | None = None
    """The last frame's mode number."""
    offset_db: OffsetDb = OuterLoop.offset_db
    """What the loop adds to every reliable threshold, in dB."""
    target_fer: Annotated[Number, within(TARGET_FER)] = OuterLoop.target_fer
    """The share of sent frames that may fail."""
    step_db: Annotated[Number, within(STEP_DB)] = OuterLoop.step_db
    """How far a NACK raises the offset, in dB."""
    min_offset_db: OffsetDb = OuterLoop.min_offset_db
    """The lowest offset, in dB. Set 0 never to go below the modes' own thresholds."""
    max_offset_db: OffsetDb = OuterLoop.max_offset_db
    """The highest offset, in dB."""


Db = TypeVar("Db")
Linear = TypeVar("Linear")


class InOneUnit(Schema, Generic[Db, Linear]):
    """SNRs in exactly one of two units."""

    snr_db: Db | None = None
    """The SNRs in dB. Give this or `snr_linear`."""
    snr_linear: Linear | None = None
    """The SNRs as linear ratios. Give this or `snr_db`."""

    @property
    def unit(self) -> str:
        """The name of the field that holds the SNRs."""
        return "snr_linear" if self.snr_db is None else "snr_db"

    @property
    def snrs(self) -> Db | Linear:
        """That field's value."""
        snrs = self.snr_linear if self.snr_db is None else self.snr_db
        assert snrs is not None
        return snrs

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if (self.snr_db is None) == (self.snr_linear is None):
            raise invalid("Give the SNRs in exactly one of snr_db and snr_linear.")
        return self


class FrameMessage(InOneUnit[FrameDb, FrameLinear]):
    """One frame. On the stream, every message after the first is one."""

    frame_id: Name | None = None
    """Your name for the frame, echoed."""
    outer_loop: OuterLoopState | None = None
    """The state of the ACK/NACK loop, which the caller carries from frame to frame."""


class DecideRequest(DecideSettings, FrameMessage):
    """One frame and its settings."""


_BATCH = at_most(BATCH_FRAMES)
FramesDb = Annotated[tuple[FrameDb, ...], _BATCH, or_bare(FrameDb, BATCH_FRAMES)]
FramesLinear = Annotated[tuple[FrameLinear, ...], _BATCH, or_bare(FrameLinear, BATCH_FRAMES)]


class BatchRequest(DecideSettings, InOneUnit[FramesDb, FramesLinear]):
    """A list of frames, and the settings for all of them."""

    frame_id: Annotated[tuple[Name, ...], _BATCH, or_bare(Name, BATCH_FRAMES)] | None = None
    """Your name for each frame, or one for all. Echoed."""


class ProbeRequest(DecideSettings, InOneUnit[ProbeDb, ProbeLinear]):
    """The first hops, and the settings that the decision will use."""

    frame_id: Name | None = None
    """Your name for the frame, echoed."""
