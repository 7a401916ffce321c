"""One step of traffic: from all robots' rankings to one action each, with no conflict."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.motion_primitives import STAY, MotionPrimitives
from warehouse.planning.planner import Rankings
from warehouse.settings.tree import Settings
from warehouse.site.grid.dead_ends import trace_dead_ends
from warehouse.site.grid.floor import Floor
from warehouse.traffic.pibt import priority_inheritance
from warehouse.traffic.recovery.deadlock_recovery import DeadlockRecovery
from warehouse.traffic.recovery.patience import Patience

_AGEING = 0.5
"""Cells of priority that a robot gains with each step that it is held up."""
_NO_HURRY = 60.0
"""An unhurried robot ranks as if it were this many cells farther from its goal."""
_IDLE_WEIGHT = 0.1
HEAT = 0.3
"""The regret, in cells, that the first sweep of the annealing readily accepts."""
_MOST_TRIES = 20_000
"""Sweeps times robots in one step."""


class StepActions(NamedTuple):
    """Holds the move and the rotation of each robot in one step."""

    moves: Array
    """The heading in which each robot moves one cell, or STILL."""
    turns: Array
    """The quarter turn to the right, or -1 to the left, of each robot that does not move."""


class Arbiter:
    """Picks one action for each robot from its ranking, by PIBT, so that no two conflict."""

    def __init__(
        self,
        floor: Floor,
        robots: int,
        primitives: MotionPrimitives,
        settings: Settings,
        seed: int,
        rings: bool = True,
        one_way: Array | None = None,
    ) -> None:
        """Robots that wait for a cell to be left before they enter it can do no `rings`.

        `one_way` marks the cells of one-way zones, which deadlock recovery keeps off.
        """
        self._floor, self._primitives = floor, primitives
        sweeps = min(settings.traffic.effort, _MOST_TRIES // max(robots, 1))
        self._temperatures = HEAT * (1 - np.arange(1, sweeps + 1) / max(sweeps, 1))
        self._table = priority_inheritance.empty_table(floor.size, robots, primitives, rings)
        self._dead_ends = trace_dead_ends(floor.neighbours, floor.passable)[0]
        self._random = np.random.default_rng(seed)
        self._everyone = np.arange(robots)
        self._one_way = np.zeros(floor.size, bool) if one_way is None else one_way
        self.recovery = DeadlockRecovery(floor, robots, Patience(floor, settings), primitives.turns)

    def decide(
        self,
        rankings: Rankings,
        passable: Array,
        movable: Array,
        immobile: Array,
        fenced: Array | None = None,
        unhurried: Array | bool = False,
        doorways: Array | bool = False,
    ) -> StepActions:
        """Only `movable` robots act in this step; `immobile` ones will not for long.

        No two robots end on one cell or swap cells, and none enters a cell that is not `passable`.
        A `fenced` cell is entered only from another, so that robots can leave a closed area.
        `unhurried` robots, which have a goal but no task, give way to the others. Only deadlock
        recovery leads into the cells of `doorways`, since a step could end there.
        """
        table, primitives, recovery = self._table, self._primitives, self.recovery
        shunned = self._one_way if fenced is None else self._one_way | fenced
        recovery.plan(rankings, passable & ~shunned, immobile | self._one_way[rankings.cells])
        ranking, weights = self._priorities(rankings, unhurried)
        weights[~movable | recovery.busy] = 0
        priority_inheritance.seed_tosses(int(self._random.integers(2**31)))
        access = (~passable | recovery.reserved | doorways) * np.int8(priority_inheritance.SHUT)
        if fenced is not None:
            access[fenced & (access == priority_inheritance.FREE)] = priority_inheritance.FENCED
        priority_inheritance.lay_out(
            table, primitives, self._floor.neighbours, access, rankings, weights
        )
        priority_inheritance.book_inherited(table)
        priority_inheritance.book_by_priority(table, ranking)
        self._improve(rankings.cells)
        booked = table.booked
        moves = primitives.moves[rankings.headings, booked, 0]
        turns = np.where(booked == STAY, rankings.turns * movable, primitives.turn[booked])
        booked[:] = primitives.successor[booked]
        recovery.advance(rankings.headings, movable, moves, turns)
        return StepActions(moves, turns)

    def _improve(self, cells: Array) -> None:
        """Lower the bookings' regret, with the fixed effort of `traffic.effort`."""
        priority_inheritance.improve(
            self._table, self._temperatures, self._everyone, self._everyone
        )

    def _priorities(self, rankings: Rankings, unhurried: Array | bool) -> tuple[Array, Array]:
        """Robots on their way out of a dead end go first, and then those near their goals."""
        idle = rankings.remaining == 0
        keys = np.where(idle, np.inf, rankings.remaining - _AGEING * rankings.stalled)
        keys += _NO_HURRY * unhurried
        inside = self._dead_ends[rankings.cells]
        leaving = (inside >= 0) & (inside != self._dead_ends[rankings.goals]) & ~idle
        keys[leaving] -= self._floor.size**2
        ranking = np.argsort(keys, kind="stable").astype(np.int32)
        weights = np.empty(len(ranking))
        weights[ranking] = np.linspace(1.5, 0.5, len(ranking))
        weights[idle] = _IDLE_WEIGHT
        return ranking, weights
