"""The kernels of the local search: take out strings of nearby tasks, and put each back.

Each robot's list is a ring of nodes through the robot's own node. The search lowers N times
(mean + longest list), which is eq. 5 upside down. The longest list alone would give it nothing to
follow while several are nearly as long, so every list pays for its length above a common level.
"""

import math
from typing import NamedTuple

import numpy as np

from warehouse.allocation.batch import HANDOVER, Batch
from warehouse.compiled import Array, kernel, lean_kernel

NEXT, PREVIOUS, ROBOT = range(3)
"""The columns of `links`. ROBOT is -1 while a task is out."""
_MOST_REMOVED = 15
_LONGEST_STRING = 8
_BLINK = 0.02
"""The chance that a better place is overlooked."""


class Rings(NamedTuple):
    """Holds a plan as one circular linked list of tasks for each robot."""

    links: Array
    loads: Array
    """[robot]: the length of its list."""
    best: Array
    """[node]: the NEXT column of the best plan so far."""


class Nearby(NamedTuple):
    """Lists for each task those that would come cheapest before it and after it."""

    before: Array
    """[task, rank]: the nodes that end nearest to its first stop."""
    after: Array
    """[task, rank]: the tasks that begin nearest to its last stop."""


@lean_kernel
def _price(load: float, level: float, softness: float, steepness: float) -> float:
    """A list's share of the objective. The slope above `level` rises to N within `softness`.

    `steepness` is N over `softness`.
    """
    excess = max(load - level, 0.0)
    bent = min(excess, softness)
    return load + steepness * bent * (excess - 0.5 * bent)


@lean_kernel
def _longer(legs: Array, own: Array, block: int, node: int, task: int, following: int) -> float:
    """What a task adds between two nodes, for a robot of the type whose rows begin at `block`."""
    onward, before, added = min(following, legs.shape[1] - 1), block + node, block + task
    return own[added] + legs[before, task] + legs[added, onward] - legs[before, onward]


@lean_kernel
def _move(batch: Batch, links: Array, loads: Array, task: int, to: int) -> None:
    """Put a task that is out behind node `to`, or take it out from there if it is in."""
    robot = links[to, ROBOT]
    if links[task, ROBOT] < 0:
        following, sign = links[to, NEXT], 1.0
        links[task, NEXT], links[task, PREVIOUS], links[task, ROBOT] = following, to, robot
        links[to, NEXT] = links[following, PREVIOUS] = task
    else:
        following, sign = links[task, NEXT], -1.0
        links[to, NEXT], links[following, PREVIOUS], links[task, ROBOT] = following, to, -1
    longer = _longer(batch.legs, batch.own, batch.blocks[robot], to, task, following)
    loads[robot] += sign * (longer + HANDOVER * (0 <= batch.homes[task] != robot))


@lean_kernel
def _ruin(batch: Batch, near: Array, links: Array, loads: Array, log: Array, centre: int) -> int:
    """Take out strings round a task. `log` gets each task and the node that it was behind."""
    tasks = len(batch.allowed)
    wanted, count = 1 + int(np.random.random() * _MOST_REMOVED), 0
    for rank in range(-1, near.shape[1]):
        task = near[centre, rank] if rank >= 0 else centre
        if count == wanted:
            break
        if links[task, ROBOT] < 0:
            continue
        length = min(1 + int(np.random.random() * _LONGEST_STRING), wanted - count)
        for _ in range(int(np.random.random() * length)):
            if links[task, PREVIOUS] < tasks:
                task = links[task, PREVIOUS]
        behind = links[task, PREVIOUS]
        for _ in range(length):
            task = links[behind, NEXT]
            if task < tasks:
                log[count, 0], log[count, 1] = task, behind
                _move(batch, links, loads, task, behind)
                count += 1
    return count


@lean_kernel
def _cheapest(
    batch: Batch, near: Nearby, links: Array, loads: Array, task: int, level: float, softness: float
) -> int:
    """The node behind which a task costs least: beside a neighbour, or at the end of a list.

    A few lists' ends are tried, and more only until some robot may take the task.
    """
    legs, own, allowed, blocks, homes = batch
    before, after = near
    (tasks, robots), steepness = allowed.shape, len(loads) / softness
    inward, beside = before.shape[1], before.shape[1] + after.shape[1]
    best, least, turn = -1, np.inf, int(np.random.random() * robots)
    for rank in range(beside + robots):
        if rank < inward:
            node = before[task, rank]
        elif rank < beside:
            node = links[after[task, rank - inward], PREVIOUS]
        elif rank < beside + 4 or best < 0:
            node = links[tasks + (turn + rank) % robots, PREVIOUS]
        else:
            break
        robot, following = links[node, ROBOT], links[node, NEXT]
        if robot < 0:
            continue
        longer = _longer(legs, own, blocks[robot], node, task, following)
        longer += HANDOVER * (0 <= homes[task] != robot)
        if longer < least and allowed[task, robot]:
            cost = _price(loads[robot] + longer, level, softness, steepness)
            cost -= _price(loads[robot], level, softness, steepness)
            if cost < least and (best < 0 or np.random.random() > _BLINK):
                best, least = node, cost
    return best


@kernel
def _survey(loads: Array, level: float, softness: float) -> tuple[float, float]:
    """The true objective, and a Newton step to the level that lists exceed by `softness` in all."""
    total = longest = excess = above = 0.0
    for load in loads:
        total, longest = total + load, max(longest, load)
        if load > level:
            excess, above = excess + load - level, above + 1
    level = level + (excess - softness) / above if above else longest - softness
    return total + len(loads) * longest, level


@kernel
def _objective(loads: Array, level: float, softness: float) -> float:
    total, steepness = 0.0, len(loads) / softness
    for load in loads:
        total += _price(load, level, softness, steepness) if load > level else load
    return total


@kernel
def anneal(
    batch: Batch,
    near: Nearby,
    rings: Rings,
    record: float,
    steps: int,
    heat: float,
    softness: float,
    seed: int,
) -> float:
    """Ruin and recreate `steps` times. A plan that beats `record` goes to `rings.best`.

    Returns the new record.
    """
    np.random.seed(seed)
    allowed, (links, loads, best) = batch.allowed, rings
    log, order = np.empty((_MOST_REMOVED, 3), np.int64), np.empty(_MOST_REMOVED, np.int64)
    # To undo a step, `log` has what `_ruin` notes, and then the node that order[i] went behind.
    level = 0.0
    for _ in range(10):
        level = _survey(loads, level, softness)[1]
    current = _objective(loads, level, softness)
    for _ in range(steps):
        count = _ruin(batch, near.after, links, loads, log, int(np.random.random() * len(allowed)))
        for i in range(count):
            other = int(np.random.random() * (i + 1))
            order[i] = order[other]
            order[other] = log[i, 0]
        for i in range(count):
            # A robot may be best for two tasks together and for neither alone, so now and then
            # a task goes to any robot. In a large batch that would only waste the step.
            robot = int(np.random.random() * len(loads) * len(allowed))
            if i == 0 and robot < len(loads) and allowed[order[i], robot]:
                place = len(allowed) + robot
            else:
                place = _cheapest(batch, near, links, loads, order[i], level, softness)
            log[i, 2] = place
            _move(batch, links, loads, order[i], place)
        value, new_level = _survey(loads, level, softness)
        if value < record:
            record = value
            for node in range(len(best)):
                best[node] = links[node, NEXT]
        if _objective(loads, level, softness) < current - heat * math.log(1 - np.random.random()):
            level, current = new_level, _objective(loads, new_level, softness)
            continue
        for i in range(count - 1, -1, -1):
            _move(batch, links, loads, order[i], log[i, 2])
        for i in range(count - 1, -1, -1):
            _move(batch, links, loads, log[i, 0], log[i, 1])
    return record
