"""The kernels that Python calls. A row of `links` holds one frame: sd, every sr, then every rd."""

import math

import numpy as np
from numpy.typing import NDArray

from laura_engine.limits import SNR_LINEAR
from laura_engine.solver.adaptation import explain, fastest_mode, saturated, set_powers, source_limit
from laura_engine.solver.compiler import entry
from laura_engine.solver.loading import load_frame
from laura_engine.solver.records import FRAME, NODE, RELAY, Obstacle, Records
from laura_engine.solver.search import MAX_OPEN_NODES
from laura_engine.units import Floats


@entry
def decide_frames(
    plans: Records, links: Floats, mean_sr: Floats, offset: float, why: bool, results: Records, powers: Floats
) -> int:
    """Fill the zeroed `results` (frames,) and `powers` (frames, relays); with `why`, the obstacles too.

    `mean_sr` has one row, or one a frame. `offset` multiplies the reliable thresholds.
    Returns the flat position of the first link that is out of range, or -1.
    """
    plan, frames = plans[0], np.empty(1, FRAME)
    pool, nodes = np.zeros(plan.num_relays, RELAY), np.empty(MAX_OPEN_NODES, NODE)
    for row in range(len(links)):
        for column, snr in enumerate(links[row]):
            if not SNR_LINEAR[0] <= snr <= SNR_LINEAR[1] and not (column > plan.num_relays and math.isnan(snr)):
                return int(row * links.shape[1] + column)
        frame, result = frames[0], results[row]
        count = load_frame(plan, frame, pool, links[row], mean_sr[row % len(mean_sr)])
        if count < 0:
            result.outage, result.gap = Obstacle.UNKNOWN_RD.value, 1.0
            continue
        relays = pool[:count]
        result.tm = fastest_mode(plan, frame, relays, nodes, offset)
        settled = frame.gap == 1.0
        if result.tm:
            set_powers(plan, frame, relays, nodes, offset, result, powers[row])
        result.exposure, result.gap = frame.exposure, frame.gap
        if why:
            explain(plan, frame, relays, nodes, offset, settled, result)
    return -1


@entry
def count_modes(
    plans: Records, means: Floats, scaled: NDArray[np.bool_], fades: Floats, counts: Floats, unfinished: Floats
) -> None:
    """For each point, add up how often each mode is chosen, and how often the search ran out.

    A point is a plan and a row of `means` (points, links). All points see the same `fades` (frames, links).
    `scaled` marks a point that is the one before it with all SNRs scaled up. There no frame's mode can fall,
    so a frame whose mode cannot rise either keeps it, unsolved.
    """
    frames, links, final = np.empty(1, FRAME), np.empty(fades.shape[1]), np.empty(len(fades), np.int64)
    pool, nodes = np.zeros(plans[0].num_relays, RELAY), np.empty(MAX_OPEN_NODES, NODE)
    for point in range(len(plans)):
        plan, frame, mean_sr = plans[point], frames[0], means[point, 1:]
        for row in range(len(fades)):
            tm = final[row] if scaled[point] else -1
            if tm < 0:
                for column in range(len(links)):
                    links[column] = means[point, column] * fades[row, column]
                count = load_frame(plan, frame, pool, links, mean_sr)
                tm = fastest_mode(plan, frame, pool[:count], nodes, 1.0)
                final[row] = tm if saturated(plan, frame, tm) else -1
                unfinished[point] += frame.gap > 1.0
            counts[point, tm] += 1


@entry
def plan_soundings(
    plans: Records, links: Floats, mean_sr: Floats, selected: NDArray[np.bool_], sources: Floats
) -> float:
    """Mark the relays that the scheme may use and fill in each mode's source power. Returns the exposure."""
    plan, frames = plans[0], np.empty(1, FRAME)
    pool = np.zeros(plan.num_relays, RELAY)
    for position in range(load_frame(plan, frames[0], pool, links, mean_sr)):
        selected[pool[position].index] = True
    for step in range(plan.num_steps):
        mode = plan.ladder[step] - 1
        sources[mode] = source_limit(plan, frames[0], plan.secure[mode])
    return float(frames[0].exposure)
