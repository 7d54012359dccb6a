"""A frame's links, in each of the three units."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, create_model

from laura_engine.limits import MAX_EAVESDROPPERS, MAX_MODES, MAX_RELAYS, MAX_SOUNDED_SUBSETS, RECEIVED_DBM
from laura_service.decisions.radios import PER_RELAY, NoiseFloor
from laura_service.http.schemas import Number, Schema, SnrDb, SnrLinear, as_list, at_most, or_bare, within


def _as_rows(value: Any) -> Any:
    rows = as_list(value)
    return rows if rows and isinstance(rows[0], list) else [rows]


def _or_one_row(snr: Any) -> BeforeValidator:
    return BeforeValidator(_as_rows, json_schema_input_type=list[list[snr | None]] | list[snr | None] | snr)


_ROW, _ROWS = at_most(max(MAX_MODES, MAX_SOUNDED_SUBSETS)), at_most(MAX_SOUNDED_SUBSETS)
HopsDb = Annotated[tuple[SnrDb, ...], PER_RELAY, or_bare(SnrDb, MAX_RELAYS)]
HopsLinear = Annotated[tuple[SnrLinear, ...], PER_RELAY, or_bare(SnrLinear, MAX_RELAYS)]
ReceivedDbm = Annotated[Number, within(RECEIVED_DBM)]
HopsDbm = Annotated[tuple[ReceivedDbm, ...], PER_RELAY, or_bare(ReceivedDbm, MAX_RELAYS)]
# The same, with null for a link that was not measured.
_GappedDb = Annotated[tuple[SnrDb | None, ...], PER_RELAY, or_bare(SnrDb | None, MAX_RELAYS)]
_GappedLinear = Annotated[tuple[SnrLinear | None, ...], PER_RELAY, or_bare(SnrLinear | None, MAX_RELAYS)]
_GappedDbm = Annotated[tuple[ReceivedDbm | None, ...], PER_RELAY, or_bare(ReceivedDbm | None, MAX_RELAYS)]


def _listeners(suffix: str, snr: Any, hops: Any, unit: str) -> Any:
    """The fields that bring further listeners into a frame, in one unit."""
    eavesdropper: Any = create_model(
        f"Eavesdropper{suffix}",
        __base__=Schema,
        __doc__="An outsider. Give `se` and `re`, or else their means under Rayleigh fading and `leak_probability`.",
        se=(snr | None, Field(None, description=f"From the source, {unit}.")),
        re=(hops | None, Field(None, description=f"From each relay, {unit}.")),
        mean_se=(snr | None, Field(None, description=f"The mean of `se`, {unit}.")),
        mean_re=(hops | None, Field(None, description=f"The mean of `re`, {unit}.")),
    )
    matrix = Annotated[tuple[Annotated[tuple[snr | None, ...], PER_RELAY], ...], PER_RELAY, _or_one_row(snr)]
    outsiders = Annotated[
        tuple[eavesdropper, ...], at_most(MAX_EAVESDROPPERS), or_bare(eavesdropper, MAX_EAVESDROPPERS)
    ]
    overhearing = (
        f"`rr[i][j]` is the link from relay i to relay j, {unit}. Giving it guards against relays that overhear one "
        "another. The diagonal is ignored and may be null; nothing else may."
    )
    return create_model(
        f"Listeners{suffix}",
        __base__=Schema,
        rr=(matrix | None, Field(None, description=overhearing)),
        eavesdroppers=(outsiders, Field((), description="Outsiders to guard against.")),
    )


_ListenersDb: Any = _listeners("Db", SnrDb, HopsDb, "in dB")
_ListenersLinear: Any = _listeners("Linear", SnrLinear, HopsLinear, "linear")
_ListenersDbm: Any = _listeners("Dbm", ReceivedDbm, HopsDbm, "in dBm")


class FrameDb(_ListenersDb):  # type: ignore[misc]
    """One frame's SNRs in dB, at nominal power. Give `sd` and `rd`, or else `equivalent`."""

    sd: SnrDb | None = None
    """Source to destination, in dB."""
    sr: HopsDb
    """Source to each relay, in dB. Never null, since security rests on it."""
    rd: _GappedDb = ()
    """Each relay to the destination, in dB. Null where not measured."""
    dr: _GappedDb | None = None
    """For `jamming`: the destination to each relay, in dB. Null for a relay that counts as not jammed. Without `dr`,
    `rd` stands in, which **assumes equal noise** at the destination and the relays. A noisier relay then leaks."""
    mean_sr: HopsDb | None = None
    """The long-term means of `sr`, in dB. The LAURA3 schemes need them."""
    equivalent: Annotated[tuple[Annotated[tuple[SnrDb | None, ...], _ROW], ...], _ROWS, _or_one_row(SnrDb)] | None = (
        None
    )
    """-CPR and -CP schemes: the SNR in dB that the destination measured in the soundings that `/probe` asked
    for. One value a mode, null if not sounded; with several subsets, one such list a subset. For -CP one
    value a subset will do."""


class FrameLinear(_ListenersLinear):  # type: ignore[misc]
    """One frame's linear SNRs, at nominal power; 0 is a dead link. Give `sd` and `rd`, or else `equivalent`."""

    sd: SnrLinear | None = None
    """Source to destination, linear."""
    sr: HopsLinear
    """Source to each relay, linear. Never null, since security rests on it."""
    rd: _GappedLinear = ()
    """Each relay to the destination, linear. Null where not measured."""
    dr: _GappedLinear | None = None
    """For `jamming`: the destination to each relay, linear. Null for a relay that counts as not jammed. Without `dr`,
    `rd` stands in, which **assumes equal noise** at the destination and the relays. A noisier relay then leaks."""
    mean_sr: HopsLinear | None = None
    """The long-term means of `sr`, linear. The LAURA3 schemes need them."""
    equivalent: (
        Annotated[tuple[Annotated[tuple[SnrLinear | None, ...], _ROW], ...], _ROWS, _or_one_row(SnrLinear)] | None
    ) = None
    """Linear soundings at the destination, laid out as in `snr_db`."""


class ProbeDb(_ListenersDb):  # type: ignore[misc]
    """What is known before the relays' links to the destination are measured."""

    sr: HopsDb | None = None
    """Source to each relay, in dB."""
    mean_sr: HopsDb | None = None
    """The long-term means of `sr`, in dB."""


class ProbeLinear(_ListenersLinear):  # type: ignore[misc]
    """What is known before the relays' links to the destination are measured."""

    sr: HopsLinear | None = None
    """Source to each relay, linear."""
    mean_sr: HopsLinear | None = None
    """The long-term means of `sr`, linear."""


class ProbeDbm(_ListenersDbm):  # type: ignore[misc]
    """What is known before the relays' links to the destination are measured."""

    sr: HopsDbm | None = None
    """What each relay receives of the source, in dBm."""
    mean_sr: HopsDbm | None = None
    """The long-term means of `sr`, in dBm."""
    noise_floor_dbm: NoiseFloor | None = None
    """This frame's noise powers in dBm, in place of the setting."""


class FrameDbm(ProbeDbm):
    """One frame's received powers, with every sender at nominal power. They need `noise_floor_dbm`."""

    sd: ReceivedDbm
    """What the destination receives of the source, in dBm."""
    sr: HopsDbm
    """What each relay receives of the source, in dBm. Never null, since security rests on it."""
    rd: _GappedDbm = ()
    """What the destination receives of each relay, in dBm. Null where not measured."""
    dr: _GappedDbm | None = None
    """For `jamming`: what each relay receives of the destination, in dBm. Null for a relay that counts as not jammed.
    By default the powers in `rd`, since a path's gain is the same both ways. It counts over the relay's noise floor."""
