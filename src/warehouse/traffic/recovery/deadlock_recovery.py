"""Takes robots that make no progress through the crowd, by joint plans on cells set aside.

Each joint plan towards one goal is twice as long as the last, so a robot ends up at its goal if
there is any way at all, and is called hopeless otherwise.
"""

from dataclasses import dataclass

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.motion_primitives import STILL
from warehouse.planning.planner import Rankings
from warehouse.site.grid.distances import UNREACHABLE, distances_from
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.traffic.recovery.patience import Patience
from warehouse.traffic.recovery.pebble_motion import PebbleGraph

_STRETCH = 4
"""Cells of a first joint plan."""
_MARGIN = 3
"""Cells beyond the stretch that its plan may use."""
_PLANS = 4
"""Plans tried in one step, at most."""
_URGENT = 10
"""After this many times the patience, a robot's joint plan goes before all others."""


@dataclass
class _JointPlan:
    robot: int
    moves: list[tuple[int, int, int]]
    """Robot, from and to. Moves that share a cell or a robot keep this order."""
    idle: int = 0

    def keep(self, left: list[tuple[int, int, int]]) -> None:
        """These moves are left after a step."""
        self.idle = self.idle + 1 if len(left) == len(self.moves) else 0
        self.moves = left


class DeadlockRecovery:
    """Frees robots that make no progress, by joint plans on cells set aside for them."""

    def __init__(self, floor: Floor, robots: int, patience: Patience, turns: bool) -> None:
        self._floor, self._patience, self._turns = floor, patience, turns
        self._plans: list[_JointPlan] = []
        self._goals = np.full(robots, NOWHERE, np.int32)
        self._tries = np.zeros(robots, np.int32)
        self._pause = np.zeros(robots, np.int32)
        self.hopeless = np.zeros(robots, bool)
        """No order of moves brings this robot to its present goal."""
        self.busy = np.zeros(robots, bool)
        self.reserved = np.zeros(floor.size, bool)

    def cancel(self) -> None:
        """Drop all plans, because robots are not where the plans have them."""
        self._plans.clear()

    def plan(self, rankings: Rankings, passable: Array, immobile: Array) -> None:
        """Start the joint plans that are due. `immobile` robots cannot be moved at present."""
        changed = rankings.goals != self._goals
        self._goals[:] = rankings.goals
        self._tries[changed], self._pause[changed], self.hopeless[changed] = 0, 0, False
        self._pause -= self._pause > 0
        self._plans = [
            joint_plan
            for joint_plan in self._plans
            if joint_plan.moves
            and joint_plan.idle < 10 * self._patience.usual
            and all(passable[to] and not immobile[robot] for robot, _, to in joint_plan.moves)
        ]
        self.busy[:], self.reserved[:] = False, False
        for joint_plan in self._plans:
            self._reserve(joint_plan)
        least = self._patience.least
        if rankings.stalled.max(initial=0) < least:
            return
        patience, pressed = self._patience.steps(rankings), self._patience.pressed(rankings)
        patience[pressed] = least
        self._pause[pressed] = np.minimum(self._pause[pressed], least) + self.busy[pressed]
        due = (rankings.stalled >= patience) & (self._pause == 0) & ~immobile & ~self.hopeless
        waiting = np.flatnonzero(due & (rankings.goals >= 0))
        for robot in waiting[np.argsort(-rankings.stalled[waiting], kind="stable")][
            :_PLANS
        ].tolist():
            hindered = self.busy[robot] or not self._start(robot, rankings, passable, immobile)
            if hindered and rankings.stalled[robot] >= _URGENT * patience[robot]:
                self._pause[robot] = 0
                break

    def _reserve(self, joint_plan: _JointPlan) -> None:
        self._pause[joint_plan.robot] = self._patience.usual
        robots, sources, targets = zip(*joint_plan.moves)
        self.busy[list(robots)] = True
        self.reserved[list(sources + targets)] = True

    def _start(self, robot: int, rankings: Rankings, passable: Array, immobile: Array) -> bool:
        """Try to make a joint plan. Return False if other such plans may stand in its way."""
        neighbours, here = self._floor.neighbours, int(rankings.cells[robot])
        self._pause[robot] = self._patience.usual // 2
        stretch = _STRETCH << min(int(self._tries[robot]), 20)
        open_cells = passable.copy()
        open_cells[rankings.cells[immobile]] = False
        to_goal = distances_from(neighbours, open_cells, int(rankings.goals[robot]))
        if not 0 < to_goal[here] < UNREACHABLE or not open_cells[rankings.goals[robot]]:
            return True
        from_here = distances_from(neighbours, open_cells & ~self.reserved, here)
        region = np.flatnonzero(from_here <= stretch + _MARGIN)
        numbers = np.full(self._floor.size + 1, -1, np.int32)
        numbers[region] = np.arange(len(region))
        standing = np.full(len(region) + 1, -1)
        standing[numbers[rankings.cells]] = np.arange(len(rankings.cells))
        occupied = standing[:-1] >= 0
        if occupied.sum() == 1 and not self._plans:
            return True  # Nobody is in its way: it is for its own planner to find the way.
        targets = region[to_goal[region] == max(to_goal[here] - stretch, 0)]
        if not len(targets):
            return False
        target = int(numbers[targets[np.argmin(from_here[targets])]])
        adjacent = numbers[neighbours[region]]
        heuristic = distances_from(adjacent, np.ones(len(region), bool), target).tolist()
        moves = PebbleGraph(adjacent, occupied).plan_moves(int(numbers[here]), target, heuristic)
        self._tries[robot] += 1
        if moves is None:
            whole = stretch >= to_goal[here] and len(region) == (to_goal < UNREACHABLE).sum()
            self.hopeless[robot] = whole and not immobile.any()
            self._pause[robot] = self._patience.usual if whole else 0
            return not self._plans
        joint_plan = _JointPlan(robot, [])
        for source, to in moves:
            standing[to] = standing[source]
            joint_plan.moves.append((int(standing[to]), int(region[source]), int(region[to])))
        self._plans.append(joint_plan)
        self._reserve(joint_plan)
        return True

    def advance(self, headings: Array, movable: Array, moves: Array, turns: Array) -> None:
        """Write this step's action for each robot that is `busy`."""
        moves[self.busy], turns[self.busy] = STILL, 0
        for joint_plan in self._plans:
            acted: set[int] = set()
            awaited: set[int] = set()
            left = []
            for robot, source, to in joint_plan.moves:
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
            joint_plan.keep(left)
