"""An ACK/NACK outer loop on the reliability offset."""

from dataclasses import dataclass, replace

from laura_engine.decisions.policy import Policy
from laura_engine.errors import InputError, require_count, require_number
from laura_engine.limits import OFFSET_DB, STEP_DB, TARGET_FER
from laura_engine.schemes import SCHEMES, PowerRule

# In outage a positive offset leaks away at this fraction of an ACK's step.
OUTAGE_LEAK = 0.1


@dataclass(frozen=True, kw_only=True)
class OuterLoop:
    """Tunes the reliability offset until the frame error rate is `target_fer`. It never touches security.

    A NACK raises `offset_db` by `step_db`, and an ACK lowers it by `step_db * fer / (1 - fer)`, so the two
    balance at the target.

    >>> OuterLoop().after(tm=3, ack=False, policy=Policy()).offset_db
    0.25
    """

    offset_db: float = 0.0
    target_fer: float = 0.1
    step_db: float = 0.25
    min_offset_db: float = -10.0
    max_offset_db: float = 10.0

    def __post_init__(self) -> None:
        require_number(self.target_fer, TARGET_FER, "target_fer")
        require_number(self.step_db, STEP_DB, "step_db")
        require_number(self.min_offset_db, OFFSET_DB, "min_offset_db")
        require_number(self.max_offset_db, (self.min_offset_db, OFFSET_DB[1]), "max_offset_db")
        require_number(self.offset_db, (self.min_offset_db, self.max_offset_db), "offset_db")

    def after(self, *, tm: int, ack: bool | None, policy: Policy) -> "OuterLoop":
        """The loop after a frame in mode `tm`. `ack` is None if no feedback came, as in outage."""
        require_count(tm, (0, len(policy.modes)), "last_tm")
        if tm == 0 and ack is not None:
            raise InputError("Nothing is sent in outage, so nothing is acknowledged. Leave ack null.", "ack")
        down = self.step_db * self.target_fer / (1 - self.target_fer)
        # Past the ends of the table the offset changes nothing, and would only wind up. Under min_power
        # it sets the power in every mode, so there the loop has no such ends.
        sets_power = policy.objective == "min_power" and SCHEMES[policy.scheme].power_rule != PowerRule.CONSTANT
        if tm == 0:  # Outage brings no feedback, so an offset that caused it would otherwise stay for good.
            change = -min(OUTAGE_LEAK * down, max(self.offset_db, 0.0))
        elif ack is None or (not sets_power and tm == policy._ladder.steps[-1 if ack else 0]):
            change = 0.0
        else:
            change = -down if ack else self.step_db
        return replace(self, offset_db=min(max(self.offset_db + change, self.min_offset_db), self.max_offset_db))
