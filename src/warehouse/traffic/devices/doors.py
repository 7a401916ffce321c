"""Opens each door for the robots that come to it, and lets them through on its own word."""

import math
from collections.abc import Collection, Set

from warehouse.protocol import DeviceStatus
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.traffic.devices.link import DeviceLink
from warehouse.traffic.reservations.roster import Roster

_LINGER = 1.0
"""Seconds for which a door stays open after the last robot, in case another follows."""
_GRACE = 8.0
"""Seconds, beyond twice its own, after which a door that is still not open has failed."""


class DoorControl:
    """Keeps each door open for as long as a robot asks for it, passes it or stands in it."""

    def __init__(self, grid: Roadmap, roster: Roster, silence: float, first: int) -> None:
        """`grid` is the roadmap of the robot for which the cells are laid out."""
        self._roster, self._doorways, self._building = roster, grid.doorways, grid.site.building
        self._floor, doors = grid.site.floor, self._building.doors
        self.links = [DeviceLink(d.name, 2 * d.seconds + _GRACE, silence, first) for d in doors]
        self.doorway_cells = grid.doorways.cells
        """The free cells on which the grid's robot would stand in a door."""
        self._holders: dict[int, list[str]] = {}
        self._wanted = [-math.inf] * len(doors)
        self.broken: Set[int] = frozenset()
        self.opened: Set[int] = frozenset()
        self.closed_cells: frozenset[int] = frozenset()
        """Those that the broken doors take from the lanes."""

    def review(self, released: Collection[str], now: float) -> None:
        """Before a round: find the doors that have failed, and end the routes that wait for one."""
        for link in self.links:
            link.review(link.name in released, now)
        broken = frozenset(number for number, link in enumerate(self.links) if link.fault)
        if broken != self.broken:
            self.broken = self._roster.broken_doors = broken
            self.closed_cells = frozenset().union(*(self._doorways.shutting[n] for n in broken))
        if broken and self._roster.queues.at_doors:
            self._roster.cut_routes(lambda name, cell: False, broken)
        self.opened = {number for number, link in enumerate(self.links) if link.is_open(now)}

    def operate(self, now: float) -> None:
        """After a round: ask for the doors that robots need, and let them through the open ones."""
        self._holders = {}
        for name in self._roster.members:
            for door in self._needed_by(name):
                self._holders.setdefault(door, []).append(name)
                self._wanted[door] = now
        for link, wanted in zip(self.links, self._wanted):
            link.ask(now - wanted <= _LINGER, "", now)
        self.opened = {door for door in self.opened if self.links[door].is_open(now)}
        self._roster.queues.let_through(self.opened)

    def _needed_by(self, name: str) -> set[int]:
        roster, member = self._roster, self._roster.members[name]
        doors = {door for end in roster.queues.unfinished(name) for door in end.doors}
        beside = self._doorways.near(roster.queues.routes[name])
        if not (member.request and (roadmap := roster.roadmaps.get(name))):
            return doors | beside  # Nothing is known of it but its cells.
        asked = {door for door in member.request.doors if 0 <= door < len(self.links)}
        doors |= asked & beside if member.silent else asked
        return doors.union(roadmap.doorways.at(roster.end_state(name))) if beside else doors

    def words(self, door: int) -> str:
        """What a robot waits for at a door."""
        link = self.links[door]
        return f"the door {link.name}" + (f", which {link.fault}" if link.fault else " to open")

    def broken_between(self, cell: int, other: int) -> str:
        """Words for the broken door that lies most nearly between two cells."""
        ends = [self._floor.centre(self._floor.cell(each)) for each in (cell, other)]

        def detour(door: int) -> float:
            return sum(math.dist(end, self._building.doors[door].middle) for end in ends)

        return self.words(min(self.broken, key=detour))

    def statuses(self) -> list[DeviceStatus]:
        found = []
        for number, (door, link) in enumerate(zip(self._building.doors, self.links)):
            is_open = bool(link.state and link.state.open)
            moving = "opening" if link.request.wanted else "closing"
            still = "open" if is_open else "shut"
            status = DeviceStatus(
                name=door.name,
                kind="door",
                activity=link.fault or (still if is_open == link.request.wanted else moving),
                open=is_open,
                level=self._building.level_at(*door.middle).name,
                holders=() if link.released else tuple(self._holders.get(number, ())),
                fault=link.fault,
                released=link.released,
            )
            found.append(status)
        return found
