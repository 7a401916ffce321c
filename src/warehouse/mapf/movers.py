"""The two ways in which a step is decided: by traffic, or in turn as in Algorithm 2."""

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.mapf.annealing import AnytimeArbiter
from warehouse.mapf.deadline import Deadline
from warehouse.mapf.planner import RoutePlanner
from warehouse.planning.excitation import Explored, visit
from warehouse.planning.motion_primitives import STAY, STILL
from warehouse.planning.planner import Planner, Rankings
from warehouse.planning.potentials import Potentials
from warehouse.planning.rerapf import PaperPlanner, attraction, rank_neighbourhood
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor
from warehouse.traffic.pibt.arbiter import Arbiter, StepActions
from warehouse.traffic.recovery.deadlock_recovery import DeadlockRecovery
from warehouse.traffic.recovery.patience import Patience

_TAKEN = 3
"""The patience of a robot on whose goal an idle one stands, if nothing else will move that."""


class PatienceWithoutInheritance(Patience):
    """Starts deadlock recovery sooner, for robots that PIBT does not move aside."""

    def __init__(self, floor: Floor, settings: Settings) -> None:
        super().__init__(floor, settings)
        self.least = _TAKEN
        self._factors[:] = 1

    def pressed(self, rankings: Rankings) -> Array:
        return np.isin(rankings.goals, rankings.cells[rankings.goals < 0])


class Together:
    """Decides a step as the real fleet does: robots rank their moves, and PIBT picks among them."""

    def __init__(
        self, planner: RoutePlanner, settings: Settings, seed: int, deadline: Deadline
    ) -> None:
        floor, robots, primitives = planner.floor, len(planner.goals), planner.primitives
        self._planner = planner
        parts = floor, robots, primitives, settings, seed
        self._arbiter = AnytimeArbiter(*parts, deadline) if deadline else Arbiter(*parts)
        self._everyone = np.ones(robots, bool)
        self.recovery = self._arbiter.recovery

    def decide(self, cells: Array, headings: Array, passable: Array) -> StepActions:
        rankings = self._planner.rank(cells, headings, np.zeros(0, bool))
        return self._arbiter.decide(rankings, passable, self._everyone, ~self._everyone)


@kernel
def move_in_turn(
    field: Potentials,
    explored: Explored,
    neighbours: Array,
    known: Array,
    occupied: Array,
    reserved: Array,
    rankings: Rankings,
    intents: Array,
    actions: StepActions,
) -> None:
    """Lines 6 to 21 of Algorithm 2: each robot sees where those before it have just gone.

    With `intents` for each robot, a robot first turns to the cell that it has chosen.
    """
    potentials = np.empty(5)
    for robot in range(len(rankings.cells)):
        here, goal = rankings.cells[robot], rankings.goals[robot]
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
        turn = (way - rankings.headings[robot]) % 4 if len(intents) and way != STILL else 0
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
def _attractions(field: Potentials, rankings: Rankings) -> None:
    for robot in range(len(rankings.cells)):
        rankings.remaining[robot] = attraction(field, rankings.cells[robot], rankings.goals[robot])


class InTurn:
    """Decides a step as the paper does: each robot in turn takes its best free move.

    Only a robot that others hold up gets help from deadlock recovery.
    """

    def __init__(self, planner: PaperPlanner, settings: Settings, turns: bool) -> None:
        robots = len(planner.goals)
        self._planner = planner
        self._intents = np.full(robots if turns else 0, STILL, np.int8)
        patience = PatienceWithoutInheritance(planner.floor, settings)
        self.recovery = DeadlockRecovery(planner.floor, robots, patience, turns)

    def decide(self, cells: Array, headings: Array, passable: Array) -> StepActions:
        planner, recovery, robots = self._planner, self.recovery, len(cells)
        actions = StepActions(np.full(robots, STILL, np.int8), np.zeros(robots, np.int8))
        rankings = planner.blank_rankings(cells, headings)
        _attractions(planner.field, rankings)
        planner.note_progress(rankings.remaining)
        recovery.plan(rankings, passable, np.zeros(robots, bool))
        self._intents[recovery.busy[: len(self._intents)]] = STILL
        occupied = np.zeros(planner.floor.size, bool)
        occupied[cells] = True
        move_in_turn(
            planner.field,
            planner.explored,
            planner.floor.neighbours,
            planner.known,
            occupied,
            recovery.reserved,
            rankings,
            self._intents,
            actions,
        )
        recovery.advance(headings, np.ones(robots, bool), *actions)
        return actions


def make_mover(
    planner: Planner, settings: Settings, motion: str, seed: int, deadline: Deadline
) -> Together | InTurn:
    if isinstance(planner, RoutePlanner):
        return Together(planner, settings, seed, deadline)
    assert isinstance(planner, PaperPlanner)
    return InTurn(planner, settings, motion == "turns")
