"""Takes robots that make no progress through the crowd, by joint plans on cells set aside.

Each escort towards one goal is twice as long as the last, so a robot ends up at its goal if
there is any way at all, and is called hopeless otherwise.
"""

from dataclasses import dataclass

import numpy as np

from warehouse.compiled import Array
from warehouse.floor.distances import UNREACHABLE, distances_from
from warehouse.floor.grid import NOWHERE, Floor
from warehouse.planning.planner import Wishes
from warehouse.planning.sequences import STILL
from warehouse.traffic.knots import Knot
from warehouse.traffic.patience import Patience

_STRETCH = 4
"""Cells of a first escort."""
_MARGIN = 3
"""Cells beyond the stretch that its plan may use."""
_PLANS = 4
"""Plans tried in one step, at most."""
_URGENT = 10
"""After this many times the patience, a robot's escort goes before all others."""


@dataclass
class _Escort:
    robot: int
    moves: list[tuple[int, int, int]]
    """Robot, from and to. Moves that share a cell or a robot keep this order."""
    idle: int = 0

    def keep(self, left: list[tuple[int, int, int]]) -> None:
        """These moves are left after a step."""
        self.idle = self.idle + 1 if len(left) == len(self.moves) else 0
        self.moves = left


class Escorts:
    """The escorts that are under way, and when each robot may ask for one."""

    def __init__(self, floor: Floor, robots: int, patience: Patience, turns: bool) -> None:
        self._floor, self._patience, self._turns = floor, patience, turns
        self._escorts: list[_Escort] = []
        self._goals = np.full(robots, NOWHERE, np.int32)
        self._tries = np.zeros(robots, np.int32)
        self._pause = np.zeros(robots, np.int32)
        self.hopeless = np.zeros(robots, bool)
        """No order of moves brings this robot to its present goal."""
        self.busy = np.zeros(robots, bool)
        self.reserved = np.zeros(floor.size, bool)

    def cancel(self) -> None:
        """Drop all plans, because robots are not where the plans have them."""
        self._escorts.clear()

    def plan(self, wishes: Wishes, passable: Array, rooted: Array) -> None:
        """Start the escorts that are due. `rooted` robots cannot be moved for the time being."""
        changed = wishes.goals != self._goals
        self._goals[:] = wishes.goals
        self._tries[changed], self._pause[changed], self.hopeless[changed] = 0, 0, False
        self._pause -= self._pause > 0
        self._escorts = [
            escort
            for escort in self._escorts
            if escort.moves
            and escort.idle < 10 * self._patience.usual
            and all(passable[to] and not rooted[robot] for robot, _, to in escort.moves)
        ]
        self.busy[:], self.reserved[:] = False, False
        for escort in self._escorts:
            self._reserve(escort)
        least = self._patience.least
        if wishes.stalled.max(initial=0) < least:
            return
        patience, pressed = self._patience.steps(wishes), self._patience.pressed(wishes)
        patience[pressed] = least
        self._pause[pressed] = np.minimum(self._pause[pressed], least) + self.busy[pressed]
        due = (wishes.stalled >= patience) & (self._pause == 0) & ~rooted & ~self.hopeless
        waiting = np.flatnonzero(due & (wishes.goals >= 0))
        for robot in waiting[np.argsort(-wishes.stalled[waiting], kind="stable")][:_PLANS].tolist():
            hindered = self.busy[robot] or not self._start(robot, wishes, passable, rooted)
            if hindered and wishes.stalled[robot] >= _URGENT * patience[robot]:
                self._pause[robot] = 0
                break

    def _reserve(self, escort: _Escort) -> None:
        self._pause[escort.robot] = self._patience.usual
        robots, sources, targets = zip(*escort.moves)
        self.busy[list(robots)] = True
        self.reserved[list(sources + targets)] = True

    def _start(self, robot: int, wishes: Wishes, passable: Array, rooted: Array) -> bool:
        """Try to plan an escort. Return False if other escorts may be what stands in its way."""
        neighbours, here = self._floor.neighbours, int(wishes.cells[robot])
        self._pause[robot] = self._patience.usual // 2
        stretch = _STRETCH << min(int(self._tries[robot]), 20)
        open_cells = passable.copy()
        open_cells[wishes.cells[rooted]] = False
        to_goal = distances_from(neighbours, open_cells, int(wishes.goals[robot]))
        if not 0 < to_goal[here] < UNREACHABLE or not open_cells[wishes.goals[robot]]:
            return True
        from_here = distances_from(neighbours, open_cells & ~self.reserved, here)
        region = np.flatnonzero(from_here <= stretch + _MARGIN)
        numbers = np.full(self._floor.size + 1, -1, np.int32)
        numbers[region] = np.arange(len(region))
        standing = np.full(len(region) + 1, -1)
        standing[numbers[wishes.cells]] = np.arange(len(wishes.cells))
        occupied = standing[:-1] >= 0
        if occupied.sum() == 1 and not self._escorts:
            return True  # Nobody is in its way: it is for its own planner to find the way.
        targets = region[to_goal[region] == max(to_goal[here] - stretch, 0)]
        if not len(targets):
            return False
        target = int(numbers[targets[np.argmin(from_here[targets])]])
        adjacent = numbers[neighbours[region]]
        guide = distances_from(adjacent, np.ones(len(region), bool), target).tolist()
        moves = Knot(adjacent, occupied).escort(int(numbers[here]), target, guide)
        self._tries[robot] += 1
        if moves is None:
            whole = stretch >= to_goal[here] and len(region) == (to_goal < UNREACHABLE).sum()
            self.hopeless[robot] = whole and not rooted.any()
            self._pause[robot] = self._patience.usual if whole else 0
            return not self._escorts
        escort = _Escort(robot, [])
        for source, to in moves:
            standing[to] = standing[source]
            escort.moves.append((int(standing[to]), int(region[source]), int(region[to])))
        self._escorts.append(escort)
        self._reserve(escort)
        return True

    def advance(self, headings: Array, movable: Array, moves: Array, turns: Array) -> None:
        """Write this step's action for each robot that is `busy`."""
        moves[self.busy], turns[self.busy] = STILL, 0
        for escort in self._escorts:
            acted: set[int] = set()
            awaited: set[int] = set()
            left = []
            for robot, source, to in escort.moves:
                if robot not in acted and movable[robot]:
                    way = self._floor.neighbours[source].tolist().index(to)
                    turn = (way - headings[robot]) % 4 if self._turns else 0
                    if turn:
                        turns[robot] = -1 if turn == 3 else 1
                    elif to not in awaited:
                        moves[robot] = way
                        acted.add(robot)
                        continue
                acted.add(robot)
                awaited.update((source, to))
                left.append((robot, source, to))
            escort.keep(left)
