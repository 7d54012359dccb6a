"""Frames' links, as the solver takes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from laura_engine.decisions.inputs import as_snrs
from laura_engine.decisions.listeners import ListenerLinks
from laura_engine.errors import InputError
from laura_engine.units import Floats


class Frames(NamedTuple):
    """The linear SNRs of frames that have the same relays and listeners.

    Attributes:
        links: a row a frame, of sd, every sr, then every rd.
        mean_sr: one row for all frames, or one a frame.
        dr: from the destination to each relay, shape (frames, relays). NaN where not measured. None means rd.
    """

    links: Floats
    mean_sr: ArrayLike | None = None
    listener_links: ListenerLinks | None = None
    dr: Floats | None = None

    @property
    def num_relays(self) -> int:
        """How many relays each frame has."""
        return int(self.links.shape[1] // 2)

    @property
    def sr(self) -> Floats:
        """Shape (frames, relays)."""
        return self.links[:, 1 : 1 + self.links.shape[1] // 2]

    @property
    def rd(self) -> Floats:
        """Shape (frames, relays)."""
        return self.links[:, 1 + self.num_relays :]

    @property
    def jamming_links(self) -> Floats:
        """dr, or else rd. A relay for which it was not measured counts as not jammed."""
        return np.fmax(self.rd if self.dr is None else self.dr, 0.0)

    @classmethod
    def join(cls, parts: Sequence["Frames"], mean_sr: ArrayLike | None) -> "Frames":
        """Frames with the same relays and listeners, in order. Each part has its own row of listeners a frame."""
        if listener_links := parts[0].listener_links:
            every = [part.listener_links.snrs for part in parts if part.listener_links]
            listener_links = listener_links._replace(snrs=np.concatenate(every))
        dr = np.concatenate([part.rd if part.dr is None else part.dr for part in parts])
        return cls(np.concatenate([part.links for part in parts]), mean_sr, listener_links, dr)


def read_dr(dr: ArrayLike | None, shape: tuple[int, ...]) -> Floats | None:
    """Check the `dr` of a frame or frames whose `sr` has this shape."""
    if dr is None:
        return None
    snrs = as_snrs(dr, "dr", gaps=True)
    if snrs.shape != shape:
        raise InputError(f"Give one value for each of the {shape[-1]} relays, in the shape of sr.", "dr")
    return np.atleast_2d(snrs)
