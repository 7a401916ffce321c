"""Moves of several robots, one after another, that are tried out before they are granted."""

from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import pairwise
from typing import NamedTuple

from warehouse.site.roadmap.roadmap import Roadmap


class PlannedMove(NamedTuple):
    """Takes one robot from a state of its roadmap to the next."""

    robot: str
    start: int
    end: int


class JointPlan:
    """Keeps where all routes would end after some moves, and which cells each robot has there."""

    def __init__(
        self, roadmaps: Mapping[str, Roadmap], states: dict[str, int], owners: dict[int, str]
    ) -> None:
        """`owners` also has the cells of robots that cannot move, which need no state."""
        self.roadmaps, self.states, self.owners = roadmaps, states, owners
        self.moves: list[PlannedMove] = []

    def copy(self) -> "JointPlan":
        other = JointPlan(self.roadmaps, dict(self.states), dict(self.owners))
        other.moves = list(self.moves)
        return other

    def without(self, cells: Set[int]) -> "JointPlan":
        """As if the robots that cannot move were not on these cells."""
        owners = {cell: owner for cell, owner in self.owners.items() if cell not in cells}
        return JointPlan(self.roadmaps, dict(self.states), owners)

    def swept(self, first: int = 0) -> set[int]:
        """The cells of its moves from that one on."""
        return {c for m in self.moves[first:] for c in self.roadmaps[m.robot].sweep(m.start, m.end)}

    def adopt(self, trial: "JointPlan") -> None:
        """Take over a copy that has turned out well."""
        self.states, self.owners, self.moves = trial.states, trial.owners, trial.moves

    def stand(self, robot: str) -> list[int]:
        state = self.states[robot]
        return self.roadmaps[robot].sweep(state, state)

    def sweeps(self, robot: str, way: Sequence[int]) -> list[list[int]]:
        """The cells of each move along these states."""
        return [self.roadmaps[robot].sweep(*move) for move in pairwise(way)]

    def in_way(self, robot: str, cells: Iterable[int]) -> str:
        """The first other robot that has one of these cells, or an empty name."""
        owners = (self.owners.get(cell, robot) for cell in cells)
        return next((owner for owner in owners if owner != robot), "")

    def drive(self, robot: str, way: Sequence[int]) -> None:
        """Add the moves along a way from the robot's state, in which no other robot stands."""
        self.moves += (PlannedMove(robot, *move) for move in pairwise(way))
        self.put(robot, way[-1])

    def put(self, robot: str, state: int) -> None:
        for cell in self.stand(robot):
            del self.owners[cell]
        self.states[robot] = state
        self.owners.update(dict.fromkeys(self.stand(robot), robot))
