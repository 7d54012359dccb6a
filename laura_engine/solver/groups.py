"""Subsets of relays, described as a quota from each of some groups.

Branching on how many relays come from a group, not on one relay at a time, keeps identical and nearly
identical relays together, so the search never walks through their permutations.
"""

from laura_engine.solver.compiler import kernel
from laura_engine.solver.records import Record, Records


@kernel
def choose_best(frame: Record, relays: Records) -> bool:
    """Choose each group's quota by score, the earlier relay on a tie. Returns whether the choice changed."""
    if frame.num_chosen == len(relays):
        return False
    scans = 0
    for group in range(frame.num_groups):
        while True:
            count, worst, best = _scan_group(relays, group)
            scans += 1
            if count < frame.quota[group]:
                relays[best].chosen = True
            elif count > frame.quota[group]:
                relays[worst].chosen = False
            elif best >= 0 and worst >= 0 and (relays[best].score, worst) > (relays[worst].score, best):
                relays[best].chosen, relays[worst].chosen = True, False
                frame.swapped_in, frame.swapped_out = best, worst
            else:
                break
    frame.work_left -= scans * len(relays)
    return bool(scans > frame.num_groups)


@kernel
def _scan_group(relays: Records, group: int) -> tuple[int, int, int]:
    """How many of a group are chosen, the worst of those, and the best of the others (-1 for none)."""
    count, worst, best = 0, -1, -1
    lowest, highest = 1e300, -1.0
    for position in range(len(relays)):
        relay = relays[position]
        if relay.group != group:
            continue
        if relay.chosen:
            count += 1
            if relay.score <= lowest:
                worst, lowest = position, relay.score
        elif relay.score > highest:
            best, highest = position, relay.score
    return count, worst, best


@kernel
def split_group(frame: Record, relays: Records, one: Record, other: Record) -> tuple[int, int]:
    """Cut the group of two relays between their demands for power. Returns the new group's range of quotas."""
    group, cut = one.group, 0.5 * (one.demand + other.demand)
    alike = not cut < max(one.demand, other.demand)
    new, moved, stayed = frame.num_groups, 0, 0
    for relay in relays:
        if relay.group == group and (relay.index == one.index if alike else relay.demand > cut):
            relay.group = new
            moved += 1
        elif relay.group == group:
            stayed += 1
    frame.parent_group[new], frame.quota[new] = group, 0
    frame.num_groups += 1
    return max(frame.quota[group] - stayed, 0), min(frame.quota[group], moved)


@kernel
def restore_groups(frame: Record, relays: Records, num_groups: int, quota: int) -> None:
    """Undo splits until `num_groups` remain, and give the newest of them this quota."""
    while frame.num_groups > num_groups:
        frame.num_groups -= 1
        last = frame.num_groups
        frame.quota[frame.parent_group[last]] += frame.quota[last]
        for relay in relays:
            if relay.group == last:
                relay.group = frame.parent_group[last]
    last = num_groups - 1
    if last > 0:
        frame.quota[frame.parent_group[last]] += frame.quota[last] - quota
        frame.quota[last] = quota
