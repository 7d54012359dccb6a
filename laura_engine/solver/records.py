"""The records that the kernels read and fill. SNRs and powers are linear."""

from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from laura_engine.limits import MAX_MODES, MAX_RELAYS

Record: TypeAlias = Any
Records: TypeAlias = NDArray[Any]

# Work counts the passes through the kernels' inner loops, each of which takes a few nanoseconds.
WORK_A_STEP = 400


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
    jamming=bool,
    total_power=float,
    min_power=float,  # of any radio that sends
    power_step=float,  # in dB; 0 for none
    max_jamming=float,
    max_source=float,
    max_relay=(float, MAX_RELAYS),
    discount_sd=float,  # the margins, as factors on the SNRs that reliability counts on
    discount_sr=float,
    discount_rd=float,
    excess_sr=float,  # and on those that listeners may have
    excess_listeners=float,
    suspicion=(float, MAX_RELAYS),  # the margin as a factor on the sr that security fears; 0 if trusted
    secure=(float, MAX_MODES),
    reliable=(float, MAX_MODES),
)

# The frame in hand.
FRAME = _record(
    sd=float,
    exposure=float,  # the most that a listener may hear of the source,
    most_exposed=int,  # and its coalition
    num_listeners=int,  # those that also hear a relay
    secure=float,  # the threshold that they are held to
    defended=bool,  # whether the paper's problem was not enough
    maximised=bool,  # whether the split in hand is proven the best in its mode
    strength=float,  # the most that the relays add to the slope
    headroom=float,  # the source power allowed for each unit of a secure threshold
    slope=float,  # snr_eq never exceeds slope * source power
    budget=float,  # the power that the scheme is free to assign
    size=int,  # how many relays cooperate
    snr=float,  # the best snr_eq found,
    source=float,  # its source power,
    jamming=float,  # and the destination's
    work=int,  # what is left of the search's budget
    gap=float,  # the factor by which an unfinished search might still improve; 1 if none is unfinished
    num_groups=int,  # the search divides the relays into groups,
    quota=(int, MAX_RELAYS),  # takes this many from each,
    parent=(int, MAX_RELAYS),  # and merges each back into this one
    entered=int,  # the last exchange of two relays, or -1
    left=int,
    peak=float,  # a source power at which the optimum is expected, or 0
    cut_error=float,  # the largest error in the box in hand, and where to cut for it
    cut_kind=int,
    cut_relay=int,
    least_source=float,  # while jamming: the source power from which it is needed,
    jam_base=float,  # the line that gives the destination's power,
    jam_slope=float,
    num_jammed=int,  # and such a line for each untrusted relay
    jam_bases=(float, MAX_RELAYS),
    jam_slopes=(float, MAX_RELAYS),
)

# A relay that may cooperate in the frame in hand.
RELAY = _record(
    index=int,
    sr=float,
    rd=float,
    limit=float,
    echo=float,  # the most that it may hear of the jammer
    feared=float,  # the most that it may hear of the source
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
    kept_power=float,  # defence: in the best allowed split,
    share=float,  # the share of its first hop that reaches the destination,
    odds=float,  # that as share / (1 - share),
    low_share=float,  # its range in the box in hand,
    high_share=float,
    reach=float,  # and what turns its odds into a listener's
)

# An open part of the search: a range of source powers, and the quota of the newest group.
NODE = _record(low=float, high=float, probe=float, bound=float, num_groups=int, quota=int)

# An open part of the defence's search: a range of source powers with the least jamming in it, and a span a relay.
BOX = _record(low=float, high=float, jamming=float, bound=float, depth=int)
SPAN = _record(low=float, high=float, on=bool)  # a range of odds, and whether the relay takes one of the places

# Frames that are screened together, a lane each. Fixed offsets tell the compiler that no two fields overlap.
LANES = 256
_VECTOR, _NUMBERS = (float, LANES), (int, LANES)
BLOCK = _record(
    row=(np.uint64, LANES),  # of the fades; unsigned, which spares each use a test for counting from the end
    possible=_VECTOR,  # how many steps of the ladder are not ruled out
    step=_VECTOR,  # the one being tried, from 1; 0 if none is left
    sd=_VECTOR,
    exposure=_VECTOR,
    slope=_VECTOR,
    top=_VECTOR,
    goal=_VECTOR,
    found=_VECTOR,  # an snr_eq that is reached,
    bound=_VECTOR,  # and one that is not passed
    gain=_VECTOR,  # a split's snr_eq is gain * source, and its power fixed + per_source * source
    fixed=_VECTOR,
    per_source=_VECTOR,
    open_row=_NUMBERS,  # the frames left to the search,
    open_steps=_NUMBERS,  # and their possible steps
)
BLOCK_RELAY = _record(sr=_VECTOR, rd=_VECTOR, score=_VECTOR, rank=_VECTOR, chosen=_VECTOR, share=_VECTOR)

# One frame's answer.
RESULT = _record(
    tm=int,
    source=float,
    snr=float,
    heard=float,  # by the closest listener
    gap=float,
    outage=int,  # an Obstacle
    next_obstacle=int,  # an Obstacle
    next_snr=float,  # the best snr_eq that is secure for the next mode
    jamming=float,
    closest=int,  # that listener's coalition
    spent=float,  # the steps that it all took
)
