"""What keeps robots from places at present: closures, failed devices, robots and obstacles."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache, partial
from typing import NamedTuple

from warehouse.protocol import DeviceStatus, Task, TrafficState
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.roadmap import Roadmap

_BELIEVED = 2.5
"""Seconds for which an obstacle must be reported. One that is glimpsed is reported for 2."""


class Barrier(Enum):
    """Names the kinds of thing that can cut robots off from a place."""

    CLOSED = auto()
    DEVICE = auto()
    ROBOT = auto()
    OBSTACLE = auto()


class Hindrance(NamedTuple):
    """Says why no robot can get to a task at present."""

    barrier: Barrier
    words: str


class Barriers(NamedTuple):
    """Holds all that cuts robots off at present. The default has nothing."""

    closed: Collection[int] = ()
    halted: Mapping[int, str] = {}
    """The name of the robot on each cell."""
    obstacles: Collection[int] = ()
    failed: Sequence[DeviceStatus] = ()
    """The doors and lifts that are not in use."""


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
    """Tells which places one type reaches, given the present `Barriers`."""

    def __init__(self, roadmap: Roadmap, shutting: Sequence[Collection[int]] = ()) -> None:
        """`shutting` has for each door the cells that it takes from the lanes while it fails."""
        self._roadmap, self._site, self._shutting = roadmap, roadmap.site, shutting
        self.whole = Reachability(roadmap)
        self._trials = lru_cache(maxsize=32)(partial(Reachability, roadmap))
        self._reaches = dict.fromkeys(Barrier, self.whole)
        """Each leaves out its own barrier, and those before it."""
        self._barriers = Barriers()

    def update(self, barriers: Barriers) -> bool:
        """Return whether anything has changed."""
        before, reach, self._barriers = dict(self._reaches), self.whole, barriers
        doors, lifts = self._taken_by(barriers.failed)
        cells = barriers.closed, doors, barriers.halted, barriers.obstacles
        for barrier, more in zip(Barrier, cells):
            shut = reach.blocked.union(more), lifts if barrier is Barrier.DEVICE else reach.lifts
            if shut == (before[barrier].blocked, before[barrier].lifts):
                reach = before[barrier]
            elif shut != (reach.blocked, reach.lifts):
                reach = Reachability(self._roadmap, *shut)
            self._reaches[barrier] = reach
        return any(
            (before[b].blocked, before[b].lifts) != (reach.blocked, reach.lifts)
            for b, reach in self._reaches.items()
        )

    def _taken_by(self, failed: Iterable[DeviceStatus]) -> tuple[set[int], frozenset[int]]:
        """The cells of those that are doors, and the numbers of those that are lifts."""
        names, building = {device.name for device in failed}, self._site.building
        doors = (cells for door, cells in zip(building.doors, self._shutting) if door.name in names)
        lifts = (number for number, lift in enumerate(building.lifts) if lift.name in names)
        return set[int]().union(*doors), frozenset(lifts)

    @property
    def hindered(self) -> bool:
        """There is some barrier."""
        return bool(self.blocked or self._reaches[Barrier.DEVICE].lifts)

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
        if not self.hindered:
            return True
        reach = self._reach_for(task)
        return reach is self.whole or self._allows(reach, node, task)

    def whereabouts(self, task: Task) -> tuple[Reachability, int]:
        """All that `allows` asks of a task."""
        reach = self._reach_for(task)
        return reach, reach.region_of(task)

    def _reach_for(self, task: Task) -> Reachability:
        return self._reaches[Barrier.ROBOT if task.is_go_to else Barrier.OBSTACLE]

    def _regions(self, reach: Reachability, node: int) -> set[int]:
        return reach.regions_from(node, self._reaches[Barrier.DEVICE].blocked)

    def _allows(self, reach: Reachability, node: int, task: Task) -> bool:
        region = reach.region_of(task)
        return region != 0 and (node == NOWHERE or region in self._regions(reach, node))

    def hindrance(self, nodes: Sequence[int], task: Task) -> Hindrance | None:
        """What keeps the robots on all these nodes from a task."""
        if any(self.allows(node, task) for node in nodes):
            return None
        for barrier, reach in self._reaches.items():
            if not any(self._allows(reach, node, task) for node in nodes):
                device = barrier is Barrier.DEVICE
                words = self._device(nodes, task) if device else self._words(barrier, reach, task)
                return Hindrance(barrier, words)
        return None

    def _device(self, nodes: Sequence[int], task: Task) -> str:
        """Name one whose return would be enough, or else the first."""
        failed = self._barriers.failed
        device = next((d for d in failed if self._would_help(d, nodes, task)), failed[0])
        return f"the {device.kind} {device.name}, which {device.fault}"

    def _would_help(self, device: DeviceStatus, nodes: Sequence[int], task: Task) -> bool:
        doors, lifts = self._taken_by(other for other in self._barriers.failed if other != device)
        reach = self._trials(self._reaches[Barrier.CLOSED].blocked.union(doors), lifts)
        return any(self._allows(reach, node, task) for node in nodes)

    def _words(self, barrier: Barrier, reach: Reachability, task: Task) -> str:
        if barrier is Barrier.CLOSED:
            return "a closed area"
        for stop in task.stops:
            if (cell := self._site.floor.index(stop.cell)) in reach.blocked:
                what = self._barriers.halted.get(cell, "an obstacle")
                return f"{self._site.name(stop.cell)}, on which {what} stands"
        what = "an obstacle" if barrier is Barrier.OBSTACLE else "a halted robot"
        return f"a way that {what} blocks"
