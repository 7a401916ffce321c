"""The two ways in which a step is decided: by traffic, or in turn as in Algorithm 2."""

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.deadline import Deadline
from warehouse.floor.grid import Floor
from warehouse.planning.excitation import Explored, visit
from warehouse.planning.planner import Planner, Wishes
from warehouse.planning.potentials import Potentials
from warehouse.planning.rerapf import PaperPlanner, attraction, rank_neighbourhood
from warehouse.planning.sequences import STAY, STILL
from warehouse.settings.tree import Settings
from warehouse.simulation.lockstep.planner import RoutePlanner
from warehouse.traffic.annealing import AnytimeArbiter
from warehouse.traffic.arbiter import Actions, Arbiter
from warehouse.traffic.escorts import Escorts
from warehouse.traffic.patience import Patience

_TAKEN = 3
"""The patience of a robot on whose goal an idle one stands, if nothing else will move that."""


class PatienceWithoutInheritance(Patience):
    """For a mover in which nothing but an escort makes a robot give way."""

    def __init__(self, floor: Floor, settings: Settings) -> None:
        super().__init__(floor, settings)
        self.least = _TAKEN
        self._factors[:] = 1

    def pressed(self, wishes: Wishes) -> Array:
        return np.isin(wishes.goals, wishes.cells[wishes.goals < 0])


class Together:
    """Robots rank their sequences, and traffic picks one for each."""

    def __init__(
        self, planner: RoutePlanner, settings: Settings, seed: int, deadline: Deadline
    ) -> None:
        floor, robots, catalogue = planner.floor, len(planner.goals), planner.catalogue
        self._planner = planner
        parts = floor, robots, catalogue, settings, seed
        self._arbiter = AnytimeArbiter(*parts, deadline) if deadline else Arbiter(*parts)
        self._everyone = np.ones(robots, bool)
        self.escorts = self._arbiter.escorts

    def decide(self, cells: Array, headings: Array, passable: Array) -> Actions:
        wishes = self._planner.rank(cells, headings, np.zeros(0, bool))
        return self._arbiter.decide(wishes, passable, self._everyone, ~self._everyone)


@kernel
def move_in_turn(
    field: Potentials,
    explored: Explored,
    neighbours: Array,
    known: Array,
    occupied: Array,
    reserved: Array,
    wishes: Wishes,
    intents: Array,
    actions: Actions,
) -> None:
    """Lines 6 to 21 of Algorithm 2: each robot sees where those before it have just gone.

    With `intents` for each robot, a robot first turns to the cell that it has chosen.
    """
    potentials = np.empty(5)
    for robot in range(len(wishes.cells)):
        here, goal = wishes.cells[robot], wishes.goals[robot]
        if goal < 0 or reserved[here]:
            continue
        way = intents[robot] if len(intents) else STILL
        if way == STILL:
            visit(explored, neighbours, robot, here)
            passable = known[robot % len(known)]
            rank_neighbourhood(
                field, explored, neighbours, passable, occupied, robot, here, goal, potentials
            )
            best = STAY
            for choice in range(1, 5):
                near = neighbours[here, choice - 1]
                if potentials[choice] < potentials[best] and not (occupied[near] or reserved[near]):
                    best = choice  # eq. 13, without the cells that others are on
            way = best - 1
        turn = (way - wishes.headings[robot]) % 4 if len(intents) and way != STILL else 0
        if len(intents):
            intents[robot] = way if turn else STILL
        if turn:
            actions.turns[robot] = -1 if turn == 3 else 1
        elif way != STILL and not (
            occupied[neighbours[here, way]] or reserved[neighbours[here, way]]
        ):
            actions.moves[robot] = way
            occupied[here], occupied[neighbours[here, way]] = False, True


@kernel
def _attractions(field: Potentials, wishes: Wishes) -> None:
    for robot in range(len(wishes.cells)):
        wishes.remaining[robot] = attraction(field, wishes.cells[robot], wishes.goals[robot])


class InTurn:
    """The paper's planner. Only a robot that others hold up gets help from traffic."""

    def __init__(self, planner: PaperPlanner, settings: Settings, turns: bool) -> None:
        robots = len(planner.goals)
        self._planner = planner
        self._intents = np.full(robots if turns else 0, STILL, np.int8)
        patience = PatienceWithoutInheritance(planner.floor, settings)
        self.escorts = Escorts(planner.floor, robots, patience, turns)

    def decide(self, cells: Array, headings: Array, passable: Array) -> Actions:
        planner, escorts, robots = self._planner, self.escorts, len(cells)
        actions = Actions(np.full(robots, STILL, np.int8), np.zeros(robots, np.int8))
        wishes = planner.blank_wishes(cells, headings)
        _attractions(planner.field, wishes)
        planner.note_progress(wishes.remaining)
        escorts.plan(wishes, passable, np.zeros(robots, bool))
        self._intents[escorts.busy[: len(self._intents)]] = STILL
        occupied = np.zeros(planner.floor.size, bool)
        occupied[cells] = True
        move_in_turn(
            planner.field,
            planner.explored,
            planner.floor.neighbours,
            planner.known,
            occupied,
            escorts.reserved,
            wishes,
            self._intents,
            actions,
        )
        escorts.advance(headings, np.ones(robots, bool), *actions)
        return actions


def make_mover(
    planner: Planner, settings: Settings, motion: str, seed: int, deadline: Deadline
) -> Together | InTurn:
    if isinstance(planner, RoutePlanner):
        return Together(planner, settings, seed, deadline)
    assert isinstance(planner, PaperPlanner)
    return InTurn(planner, settings, motion == "turns")
