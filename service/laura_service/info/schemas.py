"""Answers about the server itself."""

from typing import Literal

from laura_service.http.schemas import Reply


class Kernels(Reply):
    """Whether each part of the solver is compiled. A request that needs one that is not waits for it."""

    decisions: bool
    """For plain decisions. Always true."""
    listeners: bool
    """For decisions with `rr`, `eavesdroppers`, `colluding`, `jamming`, `min_power` or `power_step_db`."""
    soundings: bool
    """For `/probe`, soundings, and frames with a null `rd`."""
    sweeps: bool
    """For sweeps."""


class Health(Reply):
    """The server is up."""

    status: Literal["ok"]
    """Always `ok`."""
    version: str
    """The version of LAURA."""
    kernels: Kernels
    """All true, except for a while after a first start. `laura warm-up` compiles them beforehand."""


class SchemeInfo(Reply):
    """A selection rule and a power rule."""

    name: str
    """The value for `scheme`."""
    selection: Literal["best_subset", "highest_sr", "highest_mean_sr"]
    """How the cooperating relays are picked."""
    power_rule: Literal["adaptive", "constant_relays", "constant"]
    """Which powers adapt: all, the source's, or none."""
    in_paper: bool
    """Whether the paper studies it."""
    csi: list[str]
    """The measurements that it needs."""
    accepts_equivalent: bool
    """Whether soundings at the destination can stand in for `sd` and `rd`."""


class SchemeList(Reply):
    """The nine schemes."""

    schemes: list[SchemeInfo]
    """By power rule, then selection rule."""
