"""The queue at one space: who has the turn, and who must stand aside."""

from collections.abc import Sequence, Set
from itertools import count

from warehouse.protocol import QueueInstruction
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.grid.spaces import Space, Spaces
from warehouse.site.site import Site
from warehouse.traffic.queues.visitor import Visitor
from warehouse.traffic.queues.waiting_spots import WaitingSpots

_NEAR = 8
"""Cells from the gate within which a robot joins the queue."""
_NEARER = 2
"""Cells by which a robot must be nearer than one that is still driving, to go before it."""
_CLEARING = 4.0
"""Seconds for which a robot that has been served keeps off the gate."""
_STALLED = 60.0
"""Seconds after which a robot that has the turn, and comes no nearer, goes to the back."""


class StationQueue:
    """Decides which of the robots that want one place may drive in, and where the others wait.

    One robot at a time drives in, and only when all that are on their way out have left. A robot
    that charges, parks or idles on another's way in or out leaves, and returns after it.
    """

    def __init__(self, site: Site, spaces: Spaces, space: Space) -> None:
        self._site, self._spaces, self.space = site, spaces, space
        named = [site.floor.index(cell) for cell in site.waiting]
        self.spots = WaitingSpots(site.floor, spaces, space, named)
        self._numbers = count()
        self._tickets: dict[str, int] = {}
        self._in_line: set[str] = set()
        """Those that have stood on a waiting place. Nobody goes before them any more."""
        self._holder = ""
        self._served: dict[str, float] = {}
        """When each robot last stood on the gate while another waited."""
        self._nearest = (0, 0.0)
        """The holder's least distance so far, and when it came that near."""
        self.inside: set[str] = set()
        """In a dead end, or on its entrance on the way out."""
        self._evicted: set[str] = set()
        self.ahead = ""
        """The robot for which the others wait: it is served, leaves, or drives in."""

    def decide(
        self, visitors: Sequence[Visitor], taken: Set[int], wanted: Set[int], now: float
    ) -> dict[str, QueueInstruction]:
        """`taken` are the cells that no robot can pass, and `wanted` the robots' targets."""
        self.inside = {v.name for v in visitors if self._is_inside(v)}
        coming = [v for v in visitors if self._is_for(v.target)]
        arrived = [v for v in coming if v.arrived]
        queue = self._queue([v for v in coming if not v.arrived])
        others = [v for v in visitors if v.name in self.inside and not self._is_for(v.target)]
        leaving = [v for v in others if self._is_leaving(v, arrived)]
        holder = self._give_turn(queue, arrived, leaving, taken, now)

        waiting = [v for v in queue if v is not holder]
        resting = [v for v in arrived if not v.working] + [v for v in others if v not in leaving]
        needed = {cell for v in leaving + waiting for cell in self._spaces.way_out(v.end)}
        if holder:
            path = self._path(holder)
            needed |= path
            if any(self._is_in_way(v, path) for v in waiting + resting):
                waiting.insert(0, holder)
                needed.update(self._spaces.way_out(holder.end))
        evicted = [v for v in resting if needed and self._is_in_way(v, needed)]
        self._evicted = {v.name for v in evicted}
        served = next((v for v in arrived if v.working), None)
        self.ahead = next((v.name for v in (served, *leaving, holder) if v), "")
        standing = taken - {v.end for v in visitors}
        if not self.spots.provide(waiting + evicted, served, standing, wanted):
            return {}  # With no room to wait in, PIBT and deadlock recovery must do.
        instructions = {
            v.name: self._aside(v, number) for number, v in enumerate(waiting + evicted)
        }
        return self._keep_off(others, served, bool(queue), now) | instructions

    def _keep_off(
        self, others: Sequence[Visitor], served: Visitor | None, wanted: bool, now: float
    ) -> dict[str, QueueInstruction]:
        """For a while, a robot that is done does not come back over the gate."""
        if self.space.dead_end:
            done = [v for v in others if v.end == self.space.gate]
        else:
            done = [served] if served else []
        self._served |= {v.name: now for v in done if wanted}
        self._served = {name: at for name, at in self._served.items() if now - at < _CLEARING}
        return dict.fromkeys(self._served, QueueInstruction(vacate=self.space.gate))

    def _is_for(self, cell: int) -> bool:
        return self._spaces.mouth(cell) == self.space.mouth

    def _is_inside(self, visitor: Visitor) -> bool:
        if visitor.end == self.space.entrance:
            return visitor.name in self.inside and not visitor.arrived
        return self.space.dead_end and self._is_for(visitor.end)

    def _is_leaving(self, visitor: Visitor, arrived: Sequence[Visitor]) -> bool:
        """One that knows no way stays, unless it is a robot in here that shuts it in."""
        if visitor.target == NOWHERE or visitor.name in self._evicted:
            return False
        way_out = self._spaces.way_out(visitor.end)
        return not visitor.cut_off or any(other.end in way_out for other in arrived)

    def _is_in_way(self, visitor: Visitor, cells: Set[int]) -> bool:
        on_entrance = visitor.end == self.space.entrance and visitor.name in self.inside
        return visitor.end in cells or on_entrance

    def _path(self, visitor: Visitor) -> set[int]:
        """The cells of the space that it has yet to pass, or to stand on."""
        way_out = self._spaces.way_out
        return set(way_out(visitor.target)) ^ set(way_out(visitor.end)) | {visitor.target}

    def _queue(self, coming: Sequence[Visitor]) -> list[Visitor]:
        """Those that have come near, in the order of their turns."""
        distances, former, self._tickets = self.spots.distances, self._tickets, {}
        for v in sorted(coming, key=lambda v: (v.name not in self.inside, distances[v.end])):
            if v.name in former:
                self._tickets[v.name] = former[v.name]
            elif v.name in self.inside or distances[v.end] <= _NEAR:
                self._tickets[v.name] = next(self._numbers)
        tickets = self._tickets
        queue = sorted((v for v in coming if v.name in tickets), key=lambda v: tickets[v.name])
        for number in range(len(queue) - 1, 0, -1):
            first, second = queue[number - 1 : number + 1]
            nearer = distances[second.end] + _NEARER <= distances[first.end]
            if nearer and first.name not in self._in_line and first.name not in self.inside:
                queue[number - 1 : number + 1] = second, first
                tickets[first.name], tickets[second.name] = (
                    tickets[second.name],
                    tickets[first.name],
                )
                self._holder = "" if self._holder == first.name else self._holder
        self._in_line = {v.name for v in queue if v.parked or v.name in self._in_line}
        return queue

    def _give_turn(
        self,
        queue: list[Visitor],
        arrived: Sequence[Visitor],
        leaving: Sequence[Visitor],
        taken: Set[int],
        now: float,
    ) -> Visitor | None:
        """A robot may go in beside one that serves a long stop deeper down, but no short one."""
        serving = {v.target for v in arrived if v.working}
        fixed = serving | (taken - {v.end for v in arrived} - {v.end for v in queue})
        ways_out = {cell for v in leaving for cell in self._spaces.way_out(v.end)}
        busy = bool(leaving) or any(v.working and not v.parked for v in arrived)
        able = [
            v
            for v in queue
            if fixed.isdisjoint(self._path(v))
            and (not busy or (v.name in self.inside and v.end not in ways_out))
            and not (busy and v.end == self.space.entrance)
        ]
        able = [v for v in able if not v.cut_off] or able
        holder = next((v for v in able if v.name == self._holder), able[0] if able else None)
        if holder:
            self._watch(holder, now)
        else:
            self._holder = ""
        return holder

    def _watch(self, holder: Visitor, now: float) -> None:
        """Next to its target it waits for an obstacle to go, as any other would have to."""
        distance = self._site.floor.apart(holder.end, holder.target)
        if holder.name != self._holder or distance < self._nearest[0] or distance <= 1:
            self._holder, self._nearest = holder.name, (distance, now)
        elif now - self._nearest[1] > _STALLED:
            self._tickets[holder.name], self._holder = next(self._numbers), ""

    def _aside(self, visitor: Visitor, number: int) -> QueueInstruction:
        floor, coming = self._site.floor, self._is_for(visitor.target)
        return QueueInstruction(
            target=visitor.target,
            aside=self.spots.cells[number],
            facing=self.spots.facing(number) if coming else NOWHERE,
            vacate=self.spots.exit,
            place=self._site.name(floor.cell(visitor.target if coming else self.space.mouth)),
        )
