"""A state lattice: poses on the crossings of some lines, and the moves between them.

A state is `4 * crossing + heading`, and a crossing is `row * columns + column`. The lines run along
the grid's own, so the cells that a state or a move overlaps form a rectangle.
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel

FORWARDS, RIGHT, BACKWARDS, LEFT = range(4)
"""The moves from a state: a drive to the next crossing, or a quarter turn on the spot."""
TURNING = 4
"""In a span's kind, it is added to the heading from which the robot turns right."""


class Lattice(NamedTuple):
    """Holds one type's states and moves as arrays for the compiled search."""

    rights: Array
    downs: Array
    """The lines of columns and of rows, as `Floor.to_local` gives them."""
    moves: Array
    """[state]: a bit for each move that the map and its zones allow."""
    columns: Array
    rows: Array
    """[line, kind]: the first and last cell that a robot overlaps. A kind is a heading or turn."""
    speeds: Array
    """[crossing]: the speed with which a drive from there is costed."""
    width: int
    """Of the grid, in cells."""


class Gait(NamedTuple):
    """Holds what driving and turning take one type of robot."""

    speed: float
    backing: float
    """How many times as long a drive counts backwards."""
    turn: float
    """Seconds for a quarter turn, with the stop that it needs."""


@lean_kernel
def after(lattice: Lattice, state: int, move: int) -> int:
    """The state to which a move leads."""
    if move & 1:
        return state & ~3 | (state + move) & 3
    way = (state + move) & 3
    stride = 4 * len(lattice.rights) if way & 1 else 4
    return state + stride if way < 2 else state - stride


@lean_kernel
def box(lattice: Lattice, state: int, then: int) -> tuple[int, int, int, int]:
    """The first and last column, and row, that a robot overlaps between two states, or in one."""
    (row, column), kind = divmod(state >> 2, len(lattice.rights)), state & 3
    to_row, to_column = divmod(then >> 2, len(lattice.rights))
    if (then - state) & 3 == RIGHT:
        kind = TURNING + (state & 3)
    elif (then - state) & 3 == LEFT:
        kind = TURNING + (then & 3)
    return (
        lattice.columns[min(column, to_column), kind, 0],
        lattice.columns[max(column, to_column), kind, 1],
        lattice.rows[min(row, to_row), kind, 0],
        lattice.rows[max(row, to_row), kind, 1],
    )


@lean_kernel
def _apart(lattice: Lattice, state: int, other: int) -> float:
    """Metres along the lines."""
    row, column = divmod(state >> 2, len(lattice.rights))
    to_row, to_column = divmod(other >> 2, len(lattice.rights))
    across = abs(lattice.rights[column] - lattice.rights[to_column])
    return across + abs(lattice.downs[row] - lattice.downs[to_row])


@lean_kernel
def seconds(lattice: Lattice, gait: Gait, state: int, move: int) -> float:
    if move & 1:
        return gait.turn
    speed = min(gait.speed, lattice.speeds[state >> 2])
    metres = _apart(lattice, state, after(lattice, state, move))
    return metres / speed * (gait.backing if move == BACKWARDS else 1.0)


@lean_kernel
def _toll(lattice: Lattice, tolls: Array, state: int, then: int) -> float:
    """The highest of the cells that a move takes, beyond those under the robot at its start."""
    left, right, top, bottom = box(lattice, state, then)
    own, toll = box(lattice, state, state), 0.0
    for row in range(top, bottom + 1):
        for column in range(left, right + 1):
            if not (own[0] <= column <= own[1] and own[2] <= row <= own[3]):
                toll = max(toll, tolls[row * lattice.width + column])
    return toll


@lean_kernel
def _covers(lattice: Lattice, marked: Array, state: int) -> bool:
    left, right, top, bottom = box(lattice, state, state)
    for row in range(top, bottom + 1):
        for column in range(left, right + 1):
            if marked[row * lattice.width + column]:
                return True
    return False


@kernel
def overlapping(lattice: Lattice, marked: Array) -> Array:
    """[state]: a robot there overlaps a marked cell."""
    found = np.zeros(len(lattice.moves), np.bool_)
    for state in range(len(lattice.moves)):
        found[state] = lattice.moves[state] > 0 and _covers(lattice, marked, state)
    return found


class Aim(NamedTuple):
    """Says where a search may end: on one of some states, or clear of some cells."""

    states: Array
    """With none, and no `shunned` cells, the search goes on until it has been everywhere."""
    costs: Array
    """The seconds that follow each of those states."""
    shunned: Array
    """[cell]: the search ends where the robot overlaps none of these."""
    towards: int = -1
    """A state that the robot would rather end near."""
    longest: float = math.inf
    """Seconds beyond which no way is of use."""


@lean_kernel
def _least_left(lattice: Lattice, gait: Gait, aim: Aim, state: int) -> float:
    least = math.inf if len(aim.states) else 0.0
    for number, goal in enumerate(aim.states):
        least = min(least, _apart(lattice, state, goal) / gait.speed + aim.costs[number])
    return least + (_apart(lattice, state, aim.towards) / gait.speed / 2 if aim.towards >= 0 else 0)


@kernel
def search(lattice: Lattice, gait: Gait, start: int, tolls: Array, aim: Aim) -> tuple[Array, Array]:
    """A* from one state. Return the seconds to each state that it met, and the way, or none.

    `tolls` has for each cell the seconds that entering it counts, or inf.
    """
    costs = np.full(len(lattice.moves), np.inf, np.float32)
    came = np.full(len(lattice.moves), -1, np.int8)
    costs[start], queue, end = 0.0, [(0.0, start, np.float32(0))], -1
    while queue:
        _, state, cost = heapq.heappop(queue)
        if state < 0:
            end = -1 - state
            break
        if cost > costs[state]:
            continue
        for number, goal in enumerate(aim.states):
            if goal == state:
                heapq.heappush(queue, (cost + aim.costs[number], -1 - state, cost))
        if len(aim.shunned) and not _covers(lattice, aim.shunned, state):
            end = state
            break
        for move in range(4):
            if lattice.moves[state] >> move & 1:
                then = after(lattice, state, move)
                step = seconds(lattice, gait, state, move) + _toll(lattice, tolls, state, then)
                total = np.float32(cost + step)
                if total < min(costs[then], aim.longest):
                    costs[then], came[then] = total, move
                    rank = float(total) + _least_left(lattice, gait, aim, then)
                    heapq.heappush(queue, (rank, then, total))
    way = [end]
    while way[-1] >= 0 and way[-1] != start:
        way.append(after(lattice, way[-1], came[way[-1]] ^ 2))
    return costs, np.array(way[::-1] if end >= 0 else way[:0])


@kernel
def edges(lattice: Lattice, tolls: Array) -> tuple[Array, Array]:
    """The first and the second state of each move that enters no cell with a toll."""
    firsts = np.empty(4 * np.count_nonzero(lattice.moves), np.int32)
    seconds, count = np.empty_like(firsts), 0
    for state in range(len(lattice.moves)):
        for move in range(4):
            if lattice.moves[state] >> move & 1:
                then = after(lattice, state, move)
                if not _toll(lattice, tolls, state, then):
                    firsts[count], seconds[count], count = state, then, count + 1
    return firsts[:count], seconds[:count]
