"""Clears one robot's way of all the others: priority inheritance with several dependants.

Each robot in the way evades to the nearest state that is clear of it, and first has its own way
cleared likewise. If one cannot evade but past the first robot, as in a dead end, that one retreats.
"""

import math
from collections.abc import Collection, Mapping, Sequence, Set
from itertools import chain

import numpy as np

from warehouse.compiled import Array
from warehouse.site.roadmap.roadmap import Aim, leaving, reaching
from warehouse.traffic.right_of_way.joint_plan import JointPlan

_SEARCHES = 200
"""For one robot's way, at most."""
_ESCAPES = 3
"""Ways that a robot tries, each of which avoids the robot that thwarted the last."""
_DEPTH = 8
"""Robots in a chain, each of which evades for the one before."""
_ASKING = 1.5
"""Seconds that it counts to drive through a cell of a robot that must move for that."""
_LONGEST = 300.0
"""Seconds of an escape."""


class Clearing:
    """Finds the moves by which other robots let one robot pass."""

    def __init__(
        self,
        movable: Set[str],
        goals: Mapping[str, int],
        blocked: Set[int],
        closed: Set[int],
        doorways: Set[int] = frozenset(),
    ) -> None:
        """Robots evade towards the states in `goals`, and never into the cells of `doorways`.

        One in a `closed` area may drive in it.
        """
        self._doorways = doorways
        self._movable, self._goals, self._blocked, self._closed = movable, goals, blocked, closed
        self.searches = 0
        self._last_search = 0
        """The count at which the present robot's way is given up."""

    def can_move(self, robot: str) -> bool:
        return robot in self._movable

    def without(self, cells: Set[int]) -> "Clearing":
        """As if these cells were not blocked."""
        blocked = self._blocked - cells
        return Clearing(self._movable, self._goals, blocked, self._closed, self._doorways)

    def shut(self, plan: JointPlan, robot: str) -> Set[int]:
        """The cells that a robot may not enter, whoever else moves."""
        stand = plan.stand(robot)
        closed = self._closed if self._closed.isdisjoint(stand) else frozenset()
        return (self._blocked | closed) - set(stand)

    def tolls(self, plan: JointPlan, robot: str, firm: Collection[str]) -> Array:
        """For a robot's way round those that are `firm` or cannot move."""
        tolls = plan.roadmaps[robot].tolls(self.shut(plan, robot))
        for cell, owner in plan.owners.items():
            if owner != robot:
                tolls[cell] += _ASKING if owner in self._movable and owner not in firm else math.inf
        return tolls

    def search(
        self, plan: JointPlan, robot: str, aim: Aim, firm: Collection[str] = ()
    ) -> list[int]:
        """A robot's quickest way with those `tolls`."""
        self.searches += 1
        return plan.roadmaps[robot].way(plan.states[robot], self.tolls(plan, robot, firm), aim)

    def make_way(
        self, plan: JointPlan, robot: str, way: Sequence[int], least: int, berth: Sequence[int] = ()
    ) -> bool:
        """Add to the plan at `least` so many of a way's moves, after all that they need of others.

        `berth` has the cells that it needs beyond the way's end. On failure nothing is added.
        """
        self._last_search, retreated = self.searches + _SEARCHES, plan.copy()
        while self.searches < self._last_search:
            trial = retreated.copy()
            if not (stuck := self._pass(trial, robot, way, least, berth)):
                plan.adopt(trial)
                return True
            needed = set(chain(berth, plan.stand(robot), *retreated.sweeps(robot, way)))
            if not self._evade(retreated, stuck, needed, (), yielding=robot):
                return False
            if not (back := self.search(retreated, robot, reaching(way[least : least + 1]))):
                return False
            way, least = [*back, *way[least + 1 :]], len(back) - 1
        return False

    def _pass(
        self, plan: JointPlan, robot: str, way: Sequence[int], count: int, berth: Sequence[int]
    ) -> str:
        """Return the robot that cannot evade, if there is one.

        The robot goes on for as long as its way crosses theirs, so that none steps in again, and
        until it is out of any door.
        """
        sweeps = [plan.stand(robot), *plan.sweeps(robot, way)]
        sweeps[-1] = [*sweeps[-1], *berth]
        needed, begun, shut = set(chain(*sweeps)), len(plan.moves), self.shut(plan, robot)
        while True:
            while other := plan.in_way(robot, chain(*sweeps[: count + 1])):
                if not self._evade(plan, other, needed, (robot,)):
                    return other
            crossed = plan.swept(begun)
            ahead = sweeps[count + 1] if count + 1 < len(sweeps) else []
            others = {plan.owners.get(cell, robot) for cell in ahead} - {robot}
            in_door = ahead and plan.roadmaps[robot].doorways.at(way[count])
            clear = crossed.isdisjoint(ahead) and not in_door
            if clear or not shut.isdisjoint(ahead) or others - self._movable:
                plan.drive(robot, way[: count + 1])
                return ""
            count += 1

    def _evade(
        self,
        plan: JointPlan,
        robot: str,
        needed: Set[int],
        askers: tuple[str, ...],
        yielding: str = "",
    ) -> bool:
        """Take a robot off the needed cells while the `askers` stand. On failure nothing is added.

        The `yielding` robot, for which they are needed, may itself be moved along them.
        """
        if robot not in self._movable or len(askers) > _DEPTH:
            return False
        marked = np.zeros(plan.roadmaps[robot].site.floor.size, bool)
        marked[[*needed, *self._doorways]] = True
        aim, firm = leaving(marked, self._goals.get(robot, -1), _LONGEST), set(askers)
        for _ in range(_ESCAPES):
            if self.searches >= self._last_search or not (
                way := self.search(plan, robot, aim, firm)
            ):
                return False
            trial, own = plan.copy(), list(chain(*plan.sweeps(robot, way)))
            while other := trial.in_way(robot, own):
                wanted = set(own) if other == yielding else needed | set(own)
                if not self._evade(trial, other, wanted, (*askers, robot)):
                    firm.add(other)
                    break
            else:
                trial.drive(robot, way)
                plan.adopt(trial)
                return True
        return False
