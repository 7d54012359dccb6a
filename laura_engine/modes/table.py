"""Transmission modes, the paper's table, and the order of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from laura_engine.errors import InputError, require_number
from laura_engine.limits import MAX_MODES, RATE
from laura_engine.modes.curves import BerCurve
from laura_engine.modes.fits import BerFit
from laura_engine.modes.fixed import FixedThresholds
from laura_engine.reprs import Brief


@dataclass(frozen=True, kw_only=True, repr=False)
class Mode(Brief):
    """A modulation and code: its `rate` in information bits a symbol, and how its errors fall with SNR.

    `index` is the number that its standard gives it, such as an MCS.

    Examples:
        >>> from laura_engine import Policy, decide
        >>> mode = Mode(name="slow", rate=1, performance=FixedThresholds(secure_snr_db=0, reliable_snr_db=2))
        >>> decide(3, [4, 6], [20, 12], Policy(modes=[mode]), unit="db").mode.name
        'slow'
    """

    rate: float
    performance: BerFit | BerCurve | FixedThresholds
    name: str | None = None
    modulation: str | None = None
    code_rate: str | None = None
    index: int | None = None

    def __post_init__(self) -> None:
        require_number(self.rate, RATE, "rate")


def _paper_mode(modulation: str, code_rate: str, rate: float, *fit: float) -> Mode:
    performance = BerFit(**dict(zip("pqabck", fit, strict=True)))
    return Mode(rate=rate, performance=performance, modulation=modulation, code_rate=code_rate)


# DVB-S2 LDPC codes, as fitted in table II of arXiv:1208.6070.
BUILT_IN_MODES = (
    _paper_mode("BPSK", "1/2", 0.5, 2.97, 1.05, 1.55, 0.62, 41.9, 16.81),
    _paper_mode("4-QAM", "1/2", 1.0, 1.17, 0.68, 0.13, 1.43, 34.90, 104.70),
    _paper_mode("8-QAM", "1/2", 1.5, 0.80, 0.54, 0.14, 3.48, 20.03, 48.83),
    _paper_mode("8-QAM", "2/3", 2.0, 0.65, 0.59, 0.12, 6.19, 3.52, 75.99),
    _paper_mode("16-QAM", "3/4", 3.0, 0.46, 0.67, 0.06, 10.37, 5.13, 6.77),
    _paper_mode("32-QAM", "4/5", 4.0, 0.38, 0.58, 0.07, 24.09, 2.21, 6.50),
)


def check_table(modes: Sequence[Mode]) -> None:
    """Refuse a table that is empty or too long."""
    if not 1 <= len(modes) <= MAX_MODES:
        raise InputError(f"Give 1 to {MAX_MODES} modes, not {len(modes)}.", "modes")


class ModeOrder(NamedTuple):
    """The order in which a table's modes are preferred.

    Attributes:
        allowed: the allowed modes' numbers, from slowest to fastest. Of equal rates, the earlier mode stands higher.
        next_faster: for outage and each mode, the number of the next faster allowed mode, or 0.
    """

    allowed: tuple[int, ...]
    next_faster: tuple[int, ...]


def order_modes(modes: Sequence[Mode], max_tm: int | None) -> ModeOrder:
    """The order of the modes up to number `max_tm`."""
    rates = [0.0, *(mode.rate for mode in modes)]
    allowed = sorted(range(1, len(rates))[:max_tm], key=lambda tm: (rates[tm], -tm))
    rising = sorted(allowed, key=lambda tm: (rates[tm], tm))
    return ModeOrder(tuple(allowed), tuple(next((tm for tm in rising if rates[tm] > rate), 0) for rate in rates))
