"""The records that the kernels read and fill. SNRs and powers are linear."""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from laura_engine.limits import MAX_MODES, MAX_RELAYS

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]


class Obstacle(IntEnum):
    """What keeps a mode out of reach."""

    NONE = 0
    SECURITY = 1
    WEAK_CHANNEL = 2
    SEARCH_LIMIT = 3
    UNKNOWN_RD = 4
    NOT_SOUNDED = 5


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# What stays the same from frame to frame.
PLAN = _record(
    selection=int,
    power_rule=int,
    num_relays=int,
    num_cooperating=int,
    num_modes=int,
    num_steps=int,
    ladder=(int, MAX_MODES),  # the allowed modes' numbers, from slowest to fastest
    above=(int, MAX_MODES + 1),  # by mode number: the next faster mode, or 0
    max_steps=int,
    least_power=bool,
    min_bound=bool,  # count a relay as min(x, y), the paper's upper bound
    total_power=float,
    max_source=float,
    max_relay=(float, MAX_RELAYS),
    discount_sd=float,  # the margins, as factors on the SNRs that reliability counts on
    discount_sr=float,
    discount_rd=float,
    suspicion=(float, MAX_RELAYS),  # the margin as a factor on the sr that security fears; 0 if trusted
    secure=(float, MAX_MODES),
    reliable=(float, MAX_MODES),
)

# The frame in hand.
FRAME = _record(
    sd=float,
    exposure=float,  # the highest sr that an untrusted relay may have
    headroom=float,  # the source power allowed for each unit of a secure threshold
    slope=float,  # snr_eq never exceeds slope * source power
    budget=float,  # the power that the scheme is free to assign
    size=int,  # how many relays cooperate
    snr=float,  # the best snr_eq found,
    source=float,  # and its source power
    steps=int,  # search steps left
    gap=float,  # the factor by which an unfinished search might still improve; 1 if none is unfinished
    num_groups=int,  # the search divides the relays into groups,
    quota=(int, MAX_RELAYS),  # takes this many from each,
    parent=(int, MAX_RELAYS),  # and merges each back into this one
    entered=int,  # the last exchange of two relays, or -1
    left=int,
)

# A relay that may cooperate in the frame in hand.
RELAY = _record(
    index=int,
    sr=float,
    rd=float,
    limit=float,
    rank=int,  # by the selection rule, from 0
    group=int,
    chosen=bool,
    filling=bool,  # water-filling: neither dry nor at its limit
    full=bool,
    score=float,
    power=float,  # in the split being tried
    best_power=float,  # in the best split found
    width=float,  # water-filling: power = width * (level - bottom)
    bottom=float,
    cost=float,  # pricing: what a unit of p * rd costs this relay,
    rebate=float,  # what it gets back for a price raised to keep it within its limit,
    demand=float,  # and the power that it buys
)

# An open part of the search: a range of source powers, and the quota of the newest group.
NODE = _record(low=float, high=float, probe=float, bound=float, num_groups=int, quota=int)

# One frame's answer.
RESULT = _record(
    tm=int,
    source=float,
    snr=float,
    exposure=float,
    gap=float,
    outage=int,  # an Obstacle
    next_obstacle=int,  # an Obstacle
    next_snr=float,  # the best snr_eq that is secure for the next mode
)
