"""One round of grants: a lock-step decision for the ends of the robots' routes."""

import numpy as np

from warehouse.compiled import Array
from warehouse.floor.grid import NOWHERE
from warehouse.floor.site import Site
from warehouse.planning.planner import Wishes
from warehouse.planning.sequences import STAY, STILL, catalogue_for
from warehouse.protocol import Turn
from warehouse.settings.tree import Settings
from warehouse.traffic.arbiter import Arbiter
from warehouse.traffic.roster import Roster


class Rounds:
    """Decides for one fixed set of robots."""

    def __init__(self, site: Site, settings: Settings, names: list[str], seed: int) -> None:
        floor = site.floor
        self._floor, self.names = floor, names
        self._catalogue = catalogue_for(settings.planner, "arcs")
        self._arbiter = Arbiter(
            floor, len(names), self._catalogue, settings, seed, False, site.one_way
        )
        self.hopeless: dict[str, int] = {}
        self.wanted: dict[str, int] = {}
        """For a robot that got no move: the first cell of its best sequence."""

    def _gather(
        self, roster: Roster, rooted: Array, asked: dict[str, Turn]
    ) -> tuple[Wishes, Array]:
        count, sequences = len(self.names), len(self._catalogue.turn)
        wishes = Wishes(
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
            wishes.cells[i], wishes.headings[i] = route[-1], member.heading
            if (wish := member.wish) is None or rooted[i]:
                continue
            wishes.goals[i] = wish.goal if 0 <= wish.goal < self._floor.size else NOWHERE
            wishes.remaining[i], wishes.stalled[i] = wish.remaining, wish.stalled
            current = (wish.origin, wish.heading) == (route[-1], member.heading)
            if (turn := asked.get(name)) and turn.aside not in (NOWHERE, wish.goal):
                current = False  # It has not yet heard that it must wait.
            if current and wish.potentials and len(route) <= wish.lookahead:
                wishes.potentials[i], wishes.turns[i] = wish.potentials, np.sign(wish.turn)
                movable[i] = wish.potentials[STAY] < np.inf
        return wishes, movable

    def run(
        self,
        roster: Roster,
        passable: Array,
        fenced: Array,
        rooted_names: set[str],
        asked: dict[str, Turn],
        firm: set[str],
    ) -> tuple[Array, Array]:
        """`firm` robots are not moved in this round.

        Return the cells and the moves of the robots that are on their way to a goal.
        """
        if roster.take_replanned():
            self._arbiter.escorts.cancel()
        rooted = np.array([name in rooted_names for name in self.names])
        wishes, movable = self._gather(roster, rooted, asked)
        movable &= [name not in firm for name in self.names]
        members = (roster.members[name] for name in self.names)
        unhurried = np.array([not (member.wish and member.wish.working) for member in members])
        moves, turns = self._arbiter.decide(wishes, passable, movable, rooted, fenced, unhurried)
        cells, neighbours = wishes.cells.tolist(), self._floor.neighbours
        movers = np.flatnonzero(moves != STILL).tolist()
        targets = {cells[i]: int(neighbours[cells[i], moves[i]]) for i in movers}
        for i in np.flatnonzero(movable).tolist():
            name = self.names[i]
            member = roster.members[name]
            self.wanted.pop(name, None)
            if cells[i] in targets:
                roster.step(name, targets[cells[i]], int(moves[i]))
                continue
            best = self._catalogue.moves[member.heading, np.argmin(wishes.potentials[i])]
            if len(ways := best[best != STILL]):
                self.wanted[name] = int(neighbours[cells[i], ways[0]])
            roster.turn(name, int(turns[i]))
        hopeless = np.flatnonzero(self._arbiter.escorts.hopeless)
        self.hopeless = {self.names[i]: int(wishes.goals[i]) for i in hopeless}
        under_way = wishes.remaining > 0
        return wishes.cells[under_way], moves[under_way]
