"""One round of grants: a lock-step decision for the ends of the robots' routes."""

from collections.abc import Collection

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.motion_primitives import STAY, STILL, primitives_for
from warehouse.planning.planner import Rankings
from warehouse.protocol import QueueInstruction
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site
from warehouse.traffic.pibt.arbiter import Arbiter
from warehouse.traffic.reservations.roster import Roster


class GrantRounds:
    """Runs the arbiter on the ends of all routes, and extends each route by the chosen move.

    One object serves one fixed set of robots, each of which fits into a cell.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        names: list[str],
        seed: int,
        narrow: Array,
        doorways: Collection[int],
    ) -> None:
        """`narrow` marks the cells that only some of the robots fit."""
        floor = site.floor
        self._floor, self.names = floor, names
        self._doorways = np.isin(np.arange(floor.size), list(doorways)) if doorways else False
        self._primitives = primitives_for(settings.planner, "arcs")
        self._arbiter = Arbiter(
            floor, len(names), self._primitives, settings, seed, False, site.one_way | narrow
        )
        self.hopeless: dict[str, int] = {}
        self.wanted: dict[str, int] = {}
        """For a robot that got no move: the first cell of its best sequence."""

    def on_moved(self, cells: Collection[int]) -> None:
        """Routes have been extended from and to these cells, other than by this object."""
        if self._arbiter.recovery.reserved[list(cells)].any():
            self._arbiter.recovery.cancel()

    def _gather(
        self, roster: Roster, immobile: Array, asked: dict[str, QueueInstruction]
    ) -> tuple[Rankings, Array]:
        count, sequences = len(self.names), len(self._primitives.turn)
        rankings = Rankings(
            cells=np.zeros(count, np.int32),
            headings=np.zeros(count, np.int8),
            potentials=np.zeros((count, sequences)),
            turns=np.zeros(count, np.int8),
            goals=np.full(count, NOWHERE, np.int32),
            remaining=np.zeros(count),
            stalled=np.zeros(count, np.int32),
        )
        movable = np.zeros(count, bool)
        for i, name in enumerate(self.names):
            member, route = roster.members[name], roster.queues.routes[name]
            rankings.cells[i], rankings.headings[i] = route[-1], member.heading
            if (request := member.request) is None or immobile[i]:
                continue
            rankings.goals[i] = request.goal if 0 <= request.goal < self._floor.size else NOWHERE
            rankings.remaining[i], rankings.stalled[i] = request.remaining, request.stalled
            current = (request.origin, request.heading) == (route[-1], member.heading)
            if (told := asked.get(name)) and told.aside not in (NOWHERE, request.goal):
                current = False  # It has not yet heard that it must wait.
            if current and request.potentials and len(route) <= request.lookahead:
                rankings.potentials[i] = request.potentials
                rankings.turns[i] = np.sign(request.turn)
                movable[i] = request.potentials[STAY] < np.inf
        return rankings, movable

    def run(
        self,
        roster: Roster,
        passable: Array,
        fenced: Array,
        immobile_names: set[str],
        asked: dict[str, QueueInstruction],
        firm: set[str],
    ) -> tuple[Array, Array]:
        """`firm` robots are not moved in this round. No robot enters a cell that is not `passable`.

        Return the cells and the moves of the robots that are on their way to a goal.
        """
        if roster.take_replanned():
            self._arbiter.recovery.cancel()
        immobile = np.array([name in immobile_names for name in self.names])
        rankings, movable = self._gather(roster, immobile, asked)
        movable &= [name not in firm for name in self.names]
        members = (roster.members[name] for name in self.names)
        unhurried = np.array(
            [not (member.request and member.request.working) for member in members]
        )
        moves, turns = self._arbiter.decide(
            rankings, passable, movable, immobile, fenced, unhurried, self._doorways
        )
        cells, neighbours = rankings.cells.tolist(), self._floor.neighbours
        movers = np.flatnonzero(moves != STILL).tolist()
        targets = {cells[i]: int(neighbours[cells[i], moves[i]]) for i in movers}
        for i in np.flatnonzero(movable).tolist():
            name = self.names[i]
            member = roster.members[name]
            self.wanted.pop(name, None)
            if cells[i] in targets:
                roster.step(name, targets[cells[i]], int(moves[i]))
                continue
            best = self._primitives.moves[member.heading, np.argmin(rankings.potentials[i])]
            if len(ways := best[best != STILL]):
                self.wanted[name] = int(neighbours[cells[i], ways[0]])
            roster.turn(name, int(turns[i]))
        hopeless = np.flatnonzero(self._arbiter.recovery.hopeless)
        alone = len(self.names) == len(roster.members)  # Else a larger robot may yet make way.
        self.hopeless = {self.names[i]: int(rankings.goals[i]) for i in hopeless if alone}
        under_way = rankings.remaining > 0
        return rankings.cells[under_way], moves[under_way]
