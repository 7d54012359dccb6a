"""How many threads are worth starting."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# For each kind of control group: where it is mounted, and the files that hold its quota and then its period.
_VERSION_1 = "sys/fs/cgroup/cpu", ("cpu.cfs_quota_us", "cpu.cfs_period_us")
_VERSION_2 = "sys/fs/cgroup", ("cpu.max",)


def num_cores(root: Path = Path("/")) -> int:
    """The cores that this process may use, within a container's CPU quota.

    A quota is rounded down, since a process that overdraws it is paused whole, decisions and all.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(min([cores, *_quotas(root)]), 1)


def _quotas(root: Path) -> Iterator[int]:
    """The whole cores that each of Linux's control groups around this process allows."""
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in memberships):
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount, files = _VERSION_1 if controllers else _VERSION_2
        # Any ancestor may set the limit, and a container may see its own group at the top under the host's name.
        own = Path(group.lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # No such group here, or a quota of "max".
                quota, period = map(int, " ".join((root / mount / folder / name).read_text() for name in files).split())
                if quota > 0:
                    yield quota // period
