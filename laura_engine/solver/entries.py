"""The kernels that Python calls. A row of `links` holds one frame: sd, every sr, then every rd."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from laura_engine.limits import MAX_SEARCH_STEPS, SNR_LINEAR
from laura_engine.solver.adaptation import explain, fastest_mode, set_powers
from laura_engine.solver.compiler import entry, kernel
from laura_engine.solver.defence.jamming import find_closest_relay
from laura_engine.solver.defence.listeners import find_closest, load_listeners
from laura_engine.solver.defence.workspace import Workspace, new_workspace
from laura_engine.solver.loading import load_frame
from laura_engine.solver.paper import source_limit
from laura_engine.solver.records import (
    BLOCK,
    BLOCK_RELAY,
    FRAME,
    LANES,
    NODE,
    RELAY,
    WORK_A_STEP,
    Obstacle,
    Record,
    Records,
)
from laura_engine.solver.screening import screen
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
    frames, pool, nodes = new_frame(plans[0])
    return _decide(plans[0], frames[0], pool, nodes, None, links, mean_sr, offset, why, results, powers)


@entry
def defend_frames(
    plans: Records,
    links: Floats,
    mean_sr: Floats,
    offset: float,
    why: bool,
    results: Records,
    powers: Floats,
    taps: Floats,
    coalitions: NDArray[np.int64],
) -> int:
    """`decide_frames` with listeners, jamming or power levels. `Workspace` describes the further arguments."""
    plan, (frames, pool, nodes) = plans[0], new_frame(plans[0])
    work = new_workspace(taps, coalitions, bool(not plan.jamming or plan.power_step or plan.min_power))
    return _decide(plan, frames[0], pool, nodes, work, links, mean_sr, offset, why, results, powers)


@njit  # type: ignore[untyped-decorator]
def new_frame(plan: Record) -> tuple[Records, Records, Records]:
    """Room for a frame, its relays and its search."""
    return np.zeros(1, FRAME), np.zeros(plan.num_relays, RELAY), np.empty(MAX_OPEN_NODES, NODE)


@kernel
def _decide(
    plan: Record,
    frame: Record,
    pool: Records,
    nodes: Records,
    work: Workspace | None,
    links: Floats,
    mean_sr: Floats,
    offset: float,
    why: bool,
    results: Records,
    powers: Floats,
) -> int:
    for row in range(len(links)):
        for column, snr in enumerate(links[row]):
            if not SNR_LINEAR[0] <= snr <= SNR_LINEAR[1] and not (column > plan.num_relays and math.isnan(snr)):
                return int(row * links.shape[1] + column)
        result, count = results[row], load_frame(plan, frame, pool, links[row], mean_sr[row % len(mean_sr)])
        if count < 0:
            result.outage, result.gap = Obstacle.UNKNOWN_RD.value, 1.0
            continue
        relays = pool[:count]
        if work is not None:
            for column, snr in enumerate(links[row]):
                work.links[column] = snr
            load_listeners(
                plan, frame, relays, work.links, work.taps[row % len(work.taps)], work.coalitions, work.listeners
            )
        result.tm = fastest_mode(plan, frame, relays, nodes, work, offset, plan.num_steps)
        settled = frame.gap == 1.0
        if result.tm:
            set_powers(plan, frame, relays, nodes, work, offset, result, powers[row])
            find_closest_relay(plan, links[row], result)
            if work is not None:  # noqa: SIM102  Numba drops a branch only on a plain test for None.
                if not result.jamming:
                    find_closest(frame, relays, work.listeners, result, powers[row])
        result.gap = frame.gap
        if why:
            explain(plan, frame, relays, nodes, work, offset, settled, result)
        result.spent = plan.max_steps - frame.work / WORK_A_STEP
    return -1


@entry
def count_modes(plans: Records, means: Floats, fades: Floats, counts: Floats, unfinished: Floats) -> None:
    """For each point, add up how often each mode is chosen, and how often the search ran out.

    A point is a plan and a row of `means` (points, links). All points see the same `fades` (frames, links).
    """
    frames, pool, nodes = new_frame(plans[0])
    links, blocks, block_relays = np.empty(fades.shape[1]), np.empty(1, BLOCK), np.empty(len(pool), BLOCK_RELAY)
    frame, block = frames[0], blocks[0]
    for first in range(0, len(fades), LANES):
        some = fades[first : first + LANES]
        for point in range(len(plans)):
            plan = plans[point]
            # A sweep that starves the search must show what that costs, so it is not screened.
            screened = plan.max_steps == MAX_SEARCH_STEPS
            left = screen(plan, block, block_relays, means[point], some, counts[point]) if screened else len(some)
            for lane in range(left):
                row, steps = (block.open_row[lane], block.open_steps[lane]) if screened else (lane, plan.num_steps)
                for link in range(len(links)):
                    links[link] = means[point, link] * some[row, link]
                relays = pool[: load_frame(plan, frame, pool, links, means[point, 1:])]
                counts[point, fastest_mode(plan, frame, relays, nodes, None, 1.0, steps)] += 1
                unfinished[point] += frame.gap > 1.0


@entry
def plan_soundings(
    plans: Records, links: Floats, mean_sr: Floats, selected: NDArray[np.bool_], sources: Floats
) -> None:
    """Mark the relays that the scheme may use and fill in each mode's source power."""
    plan, (frames, pool, _) = plans[0], new_frame(plans[0])
    for position in range(load_frame(plan, frames[0], pool, links, mean_sr)):
        selected[pool[position].index] = True
    for step in range(plan.num_steps):
        mode = plan.ladder[step] - 1
        sources[mode] = source_limit(plan, frames[0], plan.secure[mode])
