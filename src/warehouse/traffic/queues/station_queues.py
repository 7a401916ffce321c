"""Opens a queue at each space that several robots want, and closes it when they are gone."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

from warehouse.protocol import QueueInstruction
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.grid.spaces import Spaces
from warehouse.site.grid.standing import Standing
from warehouse.site.site import Site
from warehouse.traffic.queues.station_queue import StationQueue
from warehouse.traffic.queues.visitor import Visitor


class StationQueues:
    """Opens a queue at each place that several robots want, and closes it when they are gone."""

    def __init__(self, site: Site, kept_clear: frozenset[int] = frozenset()) -> None:
        """No robot waits on the cells that are `kept_clear`, or in a no-waiting zone."""
        self._kept_clear = kept_clear | site.no_waiting
        self._site, self._spaces = site, Spaces(site.floor)
        self._standing = Standing(site.floor)
        places = (*site.stations.values(), *site.chargers, *site.parking)
        self._places = {site.floor.index(cell) for cell in places if cell not in site.waiting}
        self._queues: dict[int, StationQueue] = {}
        self._decided: tuple[object, dict[str, QueueInstruction], float] = None, {}, 0.0
        self.ahead: dict[str, str] = {}
        """For a robot that waits for its turn: the one that has it, if any."""

    def decide(
        self,
        visitors: Sequence[Visitor],
        taken: Set[int],
        now: float,
        needed: Set[int] = frozenset(),
    ) -> dict[str, QueueInstruction]:
        """What each robot is asked to do.

        `taken` cells are closed, or hold an immobile robot. Nobody is to wait on `needed` ones.
        """
        before, instructions, when = self._decided
        if before != (visitors, taken) or now - when > 1:
            instructions = self._decide(visitors, taken, needed, now)
            self._decided = (visitors, taken), instructions, now
        return instructions

    def _decide(
        self, visitors: Sequence[Visitor], taken: Set[int], needed: Set[int], now: float
    ) -> dict[str, QueueInstruction]:
        users, former, self._queues = self._users(visitors), self._queues, {}
        for mouth in users:
            queue = former.get(mouth) or StationQueue(
                self._site, self._spaces, self._spaces.of(mouth)
            )
            self._queues[mouth] = queue
        gates = {queue.space.gate for queue in self._queues.values()}
        wanted = self._places | gates | needed | {visitor.target for visitor in visitors}
        wanted |= self._kept_clear | {cell for visitor in visitors for cell in visitor.berth}
        instructions: dict[str, QueueInstruction] = {}
        self.ahead = {}
        for mouth, queue in self._queues.items():
            shut = taken | {mouth} if queue.space.dead_end else taken
            others = [other for other in self._queues.values() if other is not queue]
            spots = {cell for other in others for cell in other.spots.cells}
            for name, instruction in queue.decide(users[mouth], taken | spots, wanted, now).items():
                instructions[name] = self._joined(
                    instructions.get(name, QueueInstruction()), instruction, shut
                )
                if instruction.aside != NOWHERE and queue.ahead != name:
                    self.ahead[name] = queue.ahead
        return instructions

    def _users(self, visitors: Sequence[Visitor]) -> dict[int, list[Visitor]]:
        """For each space that one robot wants and another wants or is in: all those robots."""
        spaces, users = self._spaces, defaultdict(list)
        entrances = {
            (name, queue.space.entrance): mouth
            for mouth, queue in self._queues.items()
            for name in queue.inside
        }
        wanted = {spaces.mouth(v.target) for v in visitors if v.target != NOWHERE}
        for visitor in visitors:
            mouths = {
                spaces.mouth(visitor.target),
                entrances.get((visitor.name, visitor.end), NOWHERE),
            }
            if spaces.way_out(visitor.end):
                mouths.add(spaces.mouth(visitor.end))
            for mouth in mouths & wanted:
                users[mouth].append(visitor)
        # A queue stays for its last robot, so that the one before keeps off the place.
        return {m: found for m, found in users.items() if len(found) > 1 or m in self._queues}

    def _joined(
        self, first: QueueInstruction, second: QueueInstruction, taken: Set[int]
    ) -> QueueInstruction:
        """A robot may have to leave one place, and to wait for another."""
        waiting = second if second.aside != NOWHERE else first
        vacate = max(first.vacate, second.vacate)
        if vacate != NOWHERE and not self._standing.cuts_nothing_off(vacate, taken):
            vacate = NOWHERE  # It may have to come back this way.
        return replace(waiting, vacate=vacate)
