"""What keeps robots from places at present: closed areas, halted robots and obstacles."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from warehouse.protocol import Task, TrafficState
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.roadmap import Roadmap

_BELIEVED = 2.5
"""Seconds for which an obstacle must be reported. One that is glimpsed is reported for 2."""


class Barrier(Enum):
    """Names the kinds of thing that can cut robots off from a place."""

    CLOSED = auto()
    ROBOT = auto()
    OBSTACLE = auto()


class Hindrance(NamedTuple):
    """Says why no robot can get to a task at present."""

    barrier: Barrier
    words: str


class ReportedObstacles:
    """Keeps the cells that robots have seen blocked, and forgets those not seen again."""

    def __init__(self, memory: float) -> None:
        self._memory = memory
        self._seen: dict[int, tuple[float, float]] = {}
        """When each was first and last seen."""

    def on_traffic(self, state: TrafficState, now: float) -> None:
        for cell in state.cleared:
            self._seen.pop(cell, None)
        for cell in state.obstacles:
            self._seen[cell] = self._seen.get(cell, (now, now))[0], now

    def known(self, now: float) -> set[int]:
        self._seen = {c: at for c, at in self._seen.items() if now - at[1] < self._memory}
        return {cell for cell, (first, last) in self._seen.items() if last - first >= _BELIEVED}


class FloorAccess:
    """Tells which places one type reaches, given closed areas, halted robots and obstacles."""

    def __init__(self, roadmap: Roadmap) -> None:
        self._roadmap, self._site = roadmap, roadmap.site
        self.whole = Reachability(roadmap)
        self._reaches = dict.fromkeys(Barrier, self.whole)
        """Each leaves out its own barrier, and those before it."""
        self._halted: Mapping[int, str] = {}

    def update(
        self, closed: Collection[int], halted: Mapping[int, str], obstacles: Collection[int]
    ) -> bool:
        """`halted` has the name of the robot on each cell. Return whether anything has changed."""
        before, reach, self._halted = dict(self._reaches), self.whole, halted
        for barrier, cells in zip(Barrier, (closed, halted, obstacles)):
            blocked = reach.blocked.union(cells)
            if blocked == before[barrier].blocked:
                reach = before[barrier]
            elif blocked != reach.blocked:
                reach = Reachability(self._roadmap, blocked)
            self._reaches[barrier] = reach
        return any(before[b].blocked != self._reaches[b].blocked for b in Barrier)

    @property
    def blocked(self) -> frozenset[int]:
        return self._reaches[Barrier.OBSTACLE].blocked

    def reachable(self, node: int, places: Iterable[int]) -> list[int]:
        """Of the cells of some chargers or parking places, those reached from this node."""
        reach, site = self._reaches[Barrier.OBSTACLE], self._site
        regions = self._regions(reach, node)
        exact = {place: site.exact.get(site.floor.cell(place), ()) for place in places}
        return [place for place, at in exact.items() if regions & reach.regions_at(at, place)]

    def allows(self, node: int, task: Task) -> bool:
        """A robot on this node can get to all the stops. For a go-to it goes to look for itself."""
        if not self.blocked:
            return True
        reach = self._reach_for(task)
        return not reach.blocked or self._allows(reach, node, task)

    def whereabouts(self, task: Task) -> tuple[Reachability, int]:
        """All that `allows` asks of a task."""
        reach = self._reach_for(task)
        return reach, reach.region_of(task)

    def _reach_for(self, task: Task) -> Reachability:
        return self._reaches[Barrier.ROBOT if task.is_go_to else Barrier.OBSTACLE]

    def _regions(self, reach: Reachability, node: int) -> set[int]:
        return reach.regions_from(node, self._reaches[Barrier.CLOSED].blocked)

    def _allows(self, reach: Reachability, node: int, task: Task) -> bool:
        region = reach.region_of(task)
        return region != 0 and (node == NOWHERE or region in self._regions(reach, node))

    def hindrance(self, nodes: Sequence[int], task: Task) -> Hindrance | None:
        """What keeps the robots on all these nodes from a task."""
        if any(self.allows(node, task) for node in nodes):
            return None
        for barrier, reach in self._reaches.items():
            if not any(self._allows(reach, node, task) for node in nodes):
                return Hindrance(barrier, self._words(barrier, reach, task))
        return None

    def _words(self, barrier: Barrier, reach: Reachability, task: Task) -> str:
        if barrier is Barrier.CLOSED:
            return "a closed area"
        for stop in task.stops:
            if (cell := self._site.floor.index(stop.cell)) in reach.blocked:
                what = self._halted.get(cell, "an obstacle")
                return f"{self._site.name(stop.cell)}, on which {what} stands"
        what = "an obstacle" if barrier is Barrier.OBSTACLE else "a halted robot"
        return f"a way that {what} blocks"
