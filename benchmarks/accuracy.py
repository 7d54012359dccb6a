"""How far the analysis lies from simulated efficiency, and how long it takes."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import Row, duration, timed
from laura_engine import Policy, Sweep, analyze, simulate

CASES = (("LAURA1", 1), ("LAURA1-CP", 1), ("LAURA3-CPR", 1), ("LAURA3-CPR", 3), ("LAURA3-CPR", 5))
SNRS_DB = np.arange(-15.0, 21.0)


def analysis_against_simulation(_: Path) -> Iterator[Row]:
    """The paper's network, in steps of 1 dB, against 4 million frames a point."""
    for scheme, size in CASES:
        policies = [Policy(scheme=scheme, num_cooperating=size)]
        sweep = Sweep(policies=policies, mean_sd_db=SNRS_DB.tolist(), frames=4_000_000, seed=1)
        analysed, simulated = (np.array([p.spectral_efficiency for p in run(sweep)]) for run in (analyze, simulate))
        distance = np.abs(analysed - simulated)
        worst, name = distance.argmax(), f"{scheme}, {size} of 5"
        largest = f"{distance[worst]:.4f} at {SNRS_DB[worst]:g} dB; from 0 dB up {distance[SNRS_DB >= 0].max():.4f}"
        yield Row(f"{name}: largest distance", largest, f"{simulated[worst]:.3f}", distance[worst] / simulated[worst])
        slowest = max(timed(partial(analyze, Sweep(policies=policies, mean_sd_db=[snr]))) for snr in SNRS_DB[::5])
        yield Row(f"{name}: slowest point", duration(slowest))
