"""What both planners keep for a group of robots: one in a node, all of them in a simulator.

No robot's ranking depends on another's memory. They are grouped only to share compiled loops and
tables that would be equal anyway.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.excitation import Explored
from warehouse.planning.motion_primitives import MotionPrimitives
from warehouse.site.grid.floor import NOWHERE, Floor


class Rankings(NamedTuple):
    """Holds how each robot ranks its motion primitives, one row a robot, as PIBT's input."""

    cells: Array
    headings: Array
    potentials: Array
    """[robot, sequence]: lower is better, and inf is impossible."""
    turns: Array
    """The quarter turn that the robot would make while it stays."""
    goals: Array
    remaining: Array
    """The unexcited potential where it stands, in cells."""
    stalled: Array
    """Steps since `remaining` was last at its lowest."""


class Planner(ABC):
    """Keeps the goals, known obstacles and progress of a group of robots, and ranks their moves.

    A robot's node has a group of one. Subclasses supply the potential.
    """

    def __init__(
        self, floor: Floor, primitives: MotionPrimitives, explored: Explored, prior_map: bool
    ) -> None:
        robots = len(explored.cells)
        self.floor, self.primitives, self.explored = floor, primitives, explored
        self.known = (
            floor.passable[None].copy() if prior_map else np.ones((robots, floor.size), bool)
        )
        """The cells believed passable: a row for each robot, or one row if all know the map."""
        self.goals = np.full(robots, NOWHERE, np.int32)
        self._thens = self.goals.copy()
        self.cut_off = np.zeros(robots, bool)
        """At the last ranking, the robot knew that no route leads to its goal."""
        self._lowest = np.full(robots, np.inf)
        self._stalled = np.zeros(robots, np.int32)

    def set_goal(self, robot: int, goal: int, then: int = NOWHERE) -> None:
        """Start on a new goal, or on none, with an empty explored set.

        `then` is the stop for which the robot will leave the goal at once.
        """
        if goal != self.goals[robot]:
            self.goals[robot], self._thens[robot] = goal, then
            self.explored.cells[robot] = 0
            self._stalled[robot], self.cut_off[robot] = 0, False
            self.replan(robot)

    def replan(self, robot: int) -> None:
        """Call after a change to the robot's row of `known`."""
        self._lowest[robot] = np.inf

    def revise(self, robot: int) -> None:
        """Like `replan`, but the change does not count as progress."""
        self.replan(robot)
        self._lowest[robot] = np.nan

    def rank(self, cells: Array, headings: Array, occupied: Array, steps: bool = True) -> Rankings:
        """Rank every sequence for every robot. With `steps`, a step of RERAPF's time passes.

        `occupied` marks the cells in which robots are sensed.
        """
        rankings = self.blank_rankings(cells, headings)
        self._fill(rankings, occupied, steps)
        self.note_progress(rankings.remaining, steps)
        return rankings

    def blank_rankings(self, cells: Array, headings: Array) -> Rankings:
        potentials = np.empty((len(cells), len(self.primitives.turn)))
        turns, remaining = np.zeros(len(cells), np.int8), np.zeros(len(cells))
        return Rankings(
            cells=cells,
            headings=headings,
            potentials=potentials,
            turns=turns,
            goals=self.goals,
            remaining=remaining,
            stalled=self._stalled,
        )

    def note_progress(self, remaining: Array, steps: bool = True) -> None:
        """Update each robot's count of steps without progress."""
        self._stalled += steps
        self._stalled[(remaining < self._lowest) | (remaining == 0)] = 0
        np.fmin(self._lowest, remaining, out=self._lowest)

    @abstractmethod
    def _fill(self, rankings: Rankings, occupied: Array, steps: bool) -> None:
        """Write `potentials`, `turns` and `remaining`."""

    @abstractmethod
    def first_potential(self, robot: int, cell: int) -> float:
        """U(k0, s), for display."""
