"""One step of traffic: from all robots' wishes to one action each, with no conflict."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.floor.dead_ends import trace_dead_ends
from warehouse.floor.grid import Floor
from warehouse.planning.planner import Wishes
from warehouse.planning.sequences import STAY, Catalogue
from warehouse.settings.tree import Settings
from warehouse.traffic import inheritance
from warehouse.traffic.escorts import Escorts
from warehouse.traffic.patience import Patience

_AGEING = 0.5
"""Cells of priority that a robot gains with each step that it is held up."""
_NO_HURRY = 60.0
"""An unhurried robot ranks as if it were this many cells farther from its goal."""
_IDLE_WEIGHT = 0.1
HEAT = 0.3
"""The regret, in cells, that the first sweep of the annealing readily accepts."""
_MOST_TRIES = 20_000
"""Sweeps times robots in one step."""


class Actions(NamedTuple):
    """What each robot does in one step."""

    moves: Array
    """The heading in which each robot moves one cell, or STILL."""
    turns: Array
    """The quarter turn to the right, or -1 to the left, of each robot that does not move."""


class Arbiter:
    """Picks one action for each robot from its ranking."""

    def __init__(
        self,
        floor: Floor,
        robots: int,
        catalogue: Catalogue,
        settings: Settings,
        seed: int,
        rings: bool = True,
        one_way: Array | None = None,
    ) -> None:
        """Robots that wait for a cell to be left before they enter it can do no `rings`.

        `one_way` marks the cells of one-way zones, which deadlock recovery keeps off.
        """
        self._floor, self._catalogue = floor, catalogue
        sweeps = min(settings.traffic.effort, _MOST_TRIES // max(robots, 1))
        self._temperatures = HEAT * (1 - np.arange(1, sweeps + 1) / max(sweeps, 1))
        self._board = inheritance.empty_board(floor.size, robots, catalogue, rings)
        self._dead_ends = trace_dead_ends(floor.neighbours, floor.passable)[0]
        self._random = np.random.default_rng(seed)
        self._everyone = np.arange(robots)
        self._one_way = np.zeros(floor.size, bool) if one_way is None else one_way
        self.escorts = Escorts(floor, robots, Patience(floor, settings), catalogue.turns)

    def decide(
        self,
        wishes: Wishes,
        passable: Array,
        movable: Array,
        rooted: Array,
        fenced: Array | None = None,
        unhurried: Array | bool = False,
    ) -> Actions:
        """Only `movable` robots act in this step; `rooted` ones will not for long.

        No two robots end on one cell or swap cells, and none enters a cell that is not `passable`.
        A `fenced` cell is entered only from another, so that robots can leave a closed area.
        `unhurried` robots, which have a goal but no task, give way to the others.
        """
        board, catalogue, escorts = self._board, self._catalogue, self.escorts
        shunned = self._one_way if fenced is None else self._one_way | fenced
        escorts.plan(wishes, passable & ~shunned, rooted | self._one_way[wishes.cells])
        ranking, weights = self._priorities(wishes, unhurried)
        weights[~movable | escorts.busy] = 0
        inheritance.seed_tosses(int(self._random.integers(2**31)))
        access = (~passable | escorts.reserved) * np.int8(inheritance.SHUT)
        if fenced is not None:
            access[fenced & (access == inheritance.FREE)] = inheritance.FENCED
        inheritance.lay_out(board, catalogue, self._floor.neighbours, access, wishes, weights)
        inheritance.book_inherited(board)
        inheritance.book_by_priority(board, ranking)
        self._improve(wishes.cells)
        booked = board.booked
        moves = catalogue.moves[wishes.headings, booked, 0]
        turns = np.where(booked == STAY, wishes.turns * movable, catalogue.turn[booked])
        booked[:] = catalogue.successor[booked]
        escorts.advance(wishes.headings, movable, moves, turns)
        return Actions(moves, turns)

    def _improve(self, cells: Array) -> None:
        """Lower the bookings' regret, with the fixed effort of `traffic.effort`."""
        inheritance.improve(self._board, self._temperatures, self._everyone, self._everyone)

    def _priorities(self, wishes: Wishes, unhurried: Array | bool) -> tuple[Array, Array]:
        """Robots on their way out of a dead end go first, and then those near their goals."""
        idle = wishes.remaining == 0
        keys = np.where(idle, np.inf, wishes.remaining - _AGEING * wishes.stalled)
        keys += _NO_HURRY * unhurried
        inside = self._dead_ends[wishes.cells]
        leaving = (inside >= 0) & (inside != self._dead_ends[wishes.goals]) & ~idle
        keys[leaving] -= self._floor.size**2
        ranking = np.argsort(keys, kind="stable").astype(np.int32)
        weights = np.empty(len(ranking))
        weights[ranking] = np.linspace(1.5, 0.5, len(ranking))
        weights[idle] = _IDLE_WEIGHT
        return ranking, weights
