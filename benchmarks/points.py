"""Points that need each frame's powers, and not only its mode."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.frames import draw_fades
from benchmarks.measuring import Row, duration, in_turns, timed
from laura_engine import CsiError, Policy, Sweep, simulate, warm_up

FRAMES = 1_000_000


def judged_points(_: Path) -> Iterator[Row]:
    """A point at 0 dB with a Gaussian error of 1 dB, for the highest SNR and for the least power."""
    warm_up()
    for work, policy, statistics, goal in (
        ("A point with a CSI error", Policy(num_cooperating=3), False, 8),
        ("The same with least power and power statistics", Policy(num_cooperating=3, objective="min_power"), True, 60),
    ):
        csi = CsiError(error_std_db=1)
        sweep = Sweep(policies=[policy], mean_sd_db=[0], frames=FRAMES, seed=1, csi=csi, power_statistics=statistics)
        seconds, draw = in_turns(partial(timed, partial(simulate, sweep)), partial(timed, partial(draw_fades, FRAMES)))
        yield Row(work, duration(seconds), f"drawing the fades: {duration(draw)}", seconds / draw, goal)
