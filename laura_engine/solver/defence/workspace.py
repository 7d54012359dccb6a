"""The arrays that the defence works in."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from laura_engine.solver.records import BOX, SPAN, Records
from laura_engine.units import Floats

MAX_OPEN_BOXES = 512
_MAX_NUMBERS = 2_000_000


class Workspace(NamedTuple):
    """The listeners, and the open boxes of the search. Relays are in the order of the frame's candidates."""

    # (frames or 1, relays + eavesdroppers, 1 + relays): what each hears of the source and the relays
    listener_links: Floats
    coalitions: NDArray[np.int64]  # (coalitions, members): rows of listener_links
    links: Floats  # the frame being decided, as measured
    listeners: Floats  # (listeners, 2 + relays): the coalition's number, its SNR from the source, and from each relay
    boxes: Records  # (slots,)
    spans: Records  # (slots, relays)
    bases: Floats  # (slots, ...): each box's linear programme, as `simplex` lays it out
    cut: Floats  # the inequality being added


@njit  # type: ignore[untyped-decorator]
def new_workspace(listener_links: Floats, coalitions: NDArray[np.int64], searching: bool) -> Workspace:
    """Room for any frame of this size. Without `searching`, there is none for boxes."""
    size, num_relays = listener_links.shape[2], listener_links.shape[2] - 1
    slots = min(MAX_OPEN_BOXES, _MAX_NUMBERS // (2 * size * size)) if searching else 0
    return Workspace(
        listener_links,
        coalitions,
        np.empty(2 * num_relays + 1),
        np.empty((len(coalitions), num_relays + 2)),
        np.empty(slots, BOX),
        np.empty((slots, num_relays), SPAN),
        np.empty((slots, 2 * size + 2, size + 1)),
        np.empty(size + 1),
    )
