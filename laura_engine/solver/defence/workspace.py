"""The arrays that the defence works in."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import BOX, SPAN, Records
from laura_engine.units import Floats

MAX_OPEN_BOXES = 512
_MAX_NUMBERS = 2_000_000


class Workspace(NamedTuple):
    """The listeners, and the open boxes of the search. Relays are in the order of the frame's candidates."""

    # (frames or 1, relays + eavesdroppers, 1 + relays): what each hears of the source and the relays
    listener_links: Floats
    coalitions: NDArray[np.int64]  # (coalitions, members): rows of listener_links
    dr_rows: Floats  # (frames, 2, relays): the least that each dr may be, then dr itself. Without rows, both are rd.
    sr_upper: Floats  # these three are of the frame being decided, before margins, for every relay in the request
    dr_lower: Floats
    dr: Floats
    listeners: Floats  # (listeners, 2 + relays): the coalition's number, its SNR from the source, and from each relay
    boxes: Records  # (slots,)
    spans: Records  # (slots, relays)
    bases: Floats  # (slots, ...): each box's linear programme, as `simplex` lays it out
    cut: Floats  # the inequality being added


@njit  # type: ignore[untyped-decorator]
def new_workspace(listener_links: Floats, coalitions: NDArray[np.int64], dr_rows: Floats, searching: bool) -> Workspace:
    """Room for any frame of this size. Without `searching`, there is none for boxes."""
    size, num_relays = listener_links.shape[2], listener_links.shape[2] - 1
    slots = min(MAX_OPEN_BOXES, _MAX_NUMBERS // (2 * size * size)) if searching else 0
    return Workspace(
        listener_links,
        coalitions,
        dr_rows,
        np.empty(num_relays),
        np.empty(num_relays),
        np.empty(num_relays),
        np.empty((len(coalitions), num_relays + 2)),
        np.empty(slots, BOX),
        np.empty((slots, num_relays), SPAN),
        np.empty((slots, 2 * size + 2, size + 1)),
        np.empty(size + 1),
    )


@kernel
def load_links(workspace: Workspace, row: int, sr_upper: Floats, rd: Floats) -> None:
    """Fill in what the relays hear of the source and the jammer in a frame."""
    given = len(workspace.dr_rows) > 0
    for index in range(len(rd)):
        workspace.sr_upper[index] = sr_upper[index]
        workspace.dr_lower[index] = workspace.dr_rows[row, 0, index] if given else rd[index]
        workspace.dr[index] = workspace.dr_rows[row, 1, index] if given else rd[index]
