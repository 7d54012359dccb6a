"""Replaying a long trace."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.frames import paper_frames
from benchmarks.measuring import Row, duration, in_turns, timed
from laura_engine import Policy, decide_many, from_db, warm_up
from tools.processes import SCRIPTS

ROWS = 1_000_000


def against_decide_many(folder: Path) -> Iterator[Row]:
    """The whole command, from its start to the file of decisions, against deciding the same frames in memory."""
    warm_up()
    sr, rd = ([f"{hop}{relay}" for relay in range(5)] for hop in ("sr", "rd"))
    levels = np.round(10 * np.log10([[sd, *first, *second] for sd, first, second in paper_frames(ROWS)]), 2)
    np.savetxt(folder / "trace.csv", levels, "%.2f", ",", header=",".join(["sd", *sr, *rd]), comments="")
    command = [str(Path(SCRIPTS, "laura")), "replay", "trace.csv", "--output=decisions.csv", "--num-cooperating=3"]
    command += ["--sd=sd", f"--sr={','.join(sr)}", f"--rd={','.join(rd)}", "--unit=db"]
    snrs, policy = from_db(levels), Policy(num_cooperating=3)
    replayed, decided = in_turns(
        lambda: timed(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)) / ROWS,
        lambda: timed(lambda: decide_many(snrs[:, 0], snrs[:, 1:6], snrs[:, 6:], policy)) / ROWS,
        rounds=3,
    )
    yardstick = f"`decide_many`: {duration(decided)}"
    yield Row("`laura replay`, a million rows, per row", duration(replayed), yardstick, replayed / decided, at_most=15)
