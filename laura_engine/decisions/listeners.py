"""Who listens beyond the paper's model, and what each hears."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from laura_engine.decisions.inputs import as_floats, as_snrs, bad_snr
from laura_engine.errors import InputError
from laura_engine.limits import MAX_EAVESDROPPERS, SNR_LINEAR
from laura_engine.units import Floats


@dataclass(frozen=True, kw_only=True)
class Eavesdropper:
    """An outsider, known by its linear SNRs from the source and from each relay, or only by their means.

    Means stand for Rayleigh fading, and need the policy's `leak_probability`. For many frames, give a value or a row a
    frame, or one for all.

    Examples:
        >>> from laura_engine import Policy, decide
        >>> outsider = Eavesdropper(se=5, re=[10, 12])
        >>> decide(3, [4, 6], [20, 12], Policy(), eavesdroppers=[outsider], unit="db").secure_against
        ('first_slot', 'eavesdroppers')
    """

    se: ArrayLike | None = None
    re: ArrayLike | None = None
    mean_se: ArrayLike | None = None
    mean_re: ArrayLike | None = None


Eavesdroppers = Sequence[Eavesdropper | Mapping[str, Any]]


class ListenerLinks(NamedTuple):
    """What the relays and eavesdroppers hear, beyond `sr`.

    Attributes:
        snrs: shape (frames or 1, relays + eavesdroppers, 1 + relays). A row holds what one of them hears of the
            source (0 for a relay, whose `sr` says it), then of each relay.
        overhearing: whether the links between relays are known.
        by_means: the rows that hold an eavesdropper's mean SNRs.
    """

    snrs: Floats
    overhearing: bool
    by_means: tuple[int, ...] = ()

    @property
    def num_eavesdroppers(self) -> int:
        """How many rows are outsiders'."""
        return int(self.snrs.shape[1] - self.snrs.shape[2] + 1)


def read_listener_links(
    shape: tuple[int, ...], rr: ArrayLike | None, eavesdroppers: Eavesdroppers | None
) -> ListenerLinks | None:
    """Check the listeners of a frame or frames whose `sr` has this shape. None if there are none."""
    if rr is None and not eavesdroppers:
        return None
    eavesdroppers = eavesdroppers or ()
    if len(eavesdroppers) > MAX_EAVESDROPPERS:
        raise InputError(f"Give at most {MAX_EAVESDROPPERS}, not {len(eavesdroppers)}.", "eavesdroppers")
    n = shape[-1]
    snrs = np.zeros((math.prod(shape[:-1]), n + len(eavesdroppers), 1 + n))
    if rr is not None:
        snrs[:, :n, 1:] = _between_relays(rr, shape).swapaxes(-1, -2)
    by_means = []
    for index, each in enumerate(eavesdroppers):
        try:
            if _read_eavesdropper(each, shape, snrs[:, n + index]):
                by_means.append(n + index)
        except InputError as error:
            raise error.inside("eavesdroppers", index) from None
    return ListenerLinks(snrs, rr is not None, tuple(by_means))


def _between_relays(rr: ArrayLike, shape: tuple[int, ...]) -> Floats:
    snrs, n = as_floats(rr, "rr"), shape[-1]
    if not n and not snrs.size:
        return np.zeros((0, 0))
    if snrs.shape not in ((*shape, n), (n, n)):
        raise InputError(f"Give {n} rows of {n} values: rr[i][j] is the link from relay i to relay j.", "rr")
    snrs.reshape(-1, n * n)[:, :: n + 1] = 0.0
    if snrs.size and not SNR_LINEAR[0] <= snrs.min() <= snrs.max() <= SNR_LINEAR[1]:
        place = np.argwhere(~((snrs >= SNR_LINEAR[0]) & (snrs <= SNR_LINEAR[1])))[0].tolist()
        if not np.isnan(snrs[*place]):
            raise bad_snr(snrs[*place], "rr", *place)
        raise InputError(
            "Only the diagonal may be missing: a link that was not measured may be strong. Give the most that it "
            "could be, or the lowest SNR if the relay cannot hear it.",
            *("rr", *place),
        )
    return snrs


def _read_eavesdropper(each: Eavesdropper | Mapping[str, Any], shape: tuple[int, ...], rows: Floats) -> bool:
    """Fill in its row of every frame. Returns whether those are means."""
    fields = vars(each) if isinstance(each, Eavesdropper) else each
    given = {name for name, value in fields.items() if value is not None} if isinstance(fields, Mapping) else set()
    first, second = ("mean_se", "mean_re") if "mean_se" in given else ("se", "re")
    if given != {first, second}:
        raise InputError("Give se and re, or else mean_se and mean_re. A missing link never counts as a weak one.")
    direct, relayed = as_snrs(fields[first], first), as_snrs(fields[second], second)
    if direct.shape not in ((1,), shape[:-1]):
        raise InputError("Give one value" + ", or one a frame." * (len(shape) > 1), first)
    if relayed.shape not in (shape, shape[-1:]):
        raise InputError(f"Give one value for each of the {shape[-1]} relays in sr.", second)
    rows[:, 0], rows[:, 1:] = direct, relayed
    return first == "mean_se"
