"""The robots that traffic has admitted, and their leases; stored before any grant is sent."""

import math
from collections.abc import Callable, Collection, Sequence, Set
from dataclasses import asdict, dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from warehouse.protocol import Removal, ReservationRequest
from warehouse.settings.robot_type import RobotType, parse_type
from warehouse.site.packing import digest
from warehouse.site.roadmap.choice import refusal as site_refusal
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.doorways import cells_near_doors
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site
from warehouse.traffic.reservations.cell_queues import STEP, CellQueues, MoveEnd, as_one_move
from warehouse.traffic.reservations.roster_file import KeptRoster, RosterFile, StoredRobot

_RETIRED = 1000


@dataclass
class RosterMember(StoredRobot):
    """Holds what traffic knows of an admitted robot: what is stored, and its latest request."""

    heard: float = math.inf
    request: ReservationRequest | None = field(default=None, repr=False)

    def hear(self, request: ReservationRequest, now: float) -> None:
        self.answered, self.heard, self.silent = request.sequence, now, False

    def keep(self, request: ReservationRequest, refused: bool) -> None:
        """Its claims count only once it knows of all its absences."""
        self.request = None if refused else request
        if request.absences == self.absences:
            self.claims = request.claims

    def note_silence(self, limit: float, now: float) -> None:
        if not self.silent and now - self.heard > limit:
            self.silent, self.absences = True, self.absences + 1

    def begin_lease(self, request: ReservationRequest) -> None:
        self.lease, self.first, self.heading = request.lease, request.first, request.heading % 4

    def release_before(self, first: int) -> None:
        self.first = first

    def face(self, heading: int) -> None:
        self.heading = heading % 4

    def succeed(self, before: "RosterMember") -> None:
        """Take over from an earlier session of the same robot."""
        self.absences, self.claims = before.absences, before.claims


def _roadmap_for(site: Site, usual: RobotType, told: str) -> Roadmap | str:
    """The roadmap of the type that a robot tells, or why it has none."""
    if not (robot_type := parse_type(told) if told else usual):
        return "its type cannot be read; run one release on the server and the robots"
    return site_refusal(site, robot_type.base) or roadmap_of(site, robot_type)


class Roster:
    """Admits robots, applies their requests, and stores each one's lease and cells."""

    def __init__(self, site: Site, usual: RobotType, file: Path | None) -> None:
        """A robot that tells no type is of the `usual` one."""
        self.roadmaps: dict[str, Roadmap] = {}
        """Of each robot that has been heard since the start."""
        self._roadmap_for = lru_cache(maxsize=64)(partial(_roadmap_for, site, usual))
        self._floor, self._site = site.floor, digest(site)
        self._file = RosterFile(file, site) if file else None
        self._building, self._near_doors = site.building, cells_near_doors(site)
        self.broken_doors: Set[int] = frozenset()
        """A robot that stands in one of these may leave it without the door's word."""
        self.queues = CellQueues()
        self.members: dict[str, RosterMember] = {}
        self.intruders: dict[str, tuple[int, float]] = {}
        """For each refused robot that touches a cabin: the lift, and when it said so."""
        self.starts = 0
        """How often traffic has started on this file before."""
        self._replanned = False
        self._retired: list[tuple[str, int]] = []
        self._saved: object = None
        if self._file and (kept := self._file.read()):
            self._restore(kept)

    def take_replanned(self) -> bool:
        """Return whether a route has changed other than by a step since the last call."""
        replanned, self._replanned = self._replanned, False
        return replanned

    def cut_routes(
        self, unwanted: Callable[[str, int], bool], doors: Set[int] = frozenset()
    ) -> None:
        """End each route before its first `unwanted` cell or door that is not yet held."""
        self._replanned |= self.queues.cut(unwanted, doors)

    def note_silence(self, limit: float, now: float) -> None:
        """Count an absence for each robot that has just been unheard for `limit` seconds."""
        for member in self.members.values():
            member.note_silence(limit, now)

    def step(self, name: str, cell: int, heading: int, goes_on: bool = False) -> None:
        """Add a neighbouring cell to a robot's route, which it enters in that heading.

        If it `goes_on`, its next move is added at once.
        """
        end = (
            self._with_doors(name, STEP, 4 * cell + heading, goes_on) if self._near_doors else STEP
        )
        self.queues.extend(name, cell, end)
        self.members[name].face(heading)

    def _with_doors(
        self,
        name: str,
        end: MoveEnd,
        state: int,
        goes_on: bool,
        doors: Collection[int] | None = None,
    ) -> MoveEnd:
        """Unless `doors` are given, they are those of the move along the roadmap to that state."""
        doorways, start = self.roadmaps[name].doorways, self.end_state(name)
        if not (doors := doorways.passed(start, state) if doors is None else doors):
            return end
        inside = self.broken_doors & set(doorways.at(start))
        return end._replace(
            doors=tuple(doors),
            shut=tuple(door for door in doors if door not in inside),
            linked=goes_on and bool(doorways.at(state)),
        )

    def turn(self, name: str, quarters: int) -> None:
        self.members[name].face(self.members[name].heading + quarters)

    def add_move(
        self,
        name: str,
        state: int,
        sweep: Sequence[int],
        goes_on: bool = False,
        doors: Collection[int] | None = None,
        ride: tuple[int, ...] = (),
    ) -> None:
        """Add a move through these cells, which ends in a state of the robot's roadmap.

        A move off the roadmap names the `doors` that it passes, and any `ride`.
        """
        roadmap = self.roadmaps[name]
        stand = roadmap.stand(roadmap.node(state))
        cells = [*(cell for cell in sweep if cell not in stand), *stand]
        end = MoveEnd(state=state, stand=len(stand), length=len(cells), ride=ride)
        if self._near_doors:
            end = self._with_doors(name, end, state, goes_on, doors)
        self.queues.add_move(name, cells, end)
        self.members[name].face(state)

    def end_state(self, name: str) -> int:
        """The state in which a robot's route ends."""
        roadmap, end = self.roadmaps[name], self.queues.ends[name][-1]
        if roadmap.on_cells or not end:
            return roadmap.state(self.queues.routes[name][-1], self.members[name].heading)
        return end.state

    def has_just_got(self, name: str, sweep: Sequence[int]) -> bool:
        """Its last move goes through these cells, though its request may not show that yet."""
        route, end = self.queues.routes[name], self.queues.ends[name][-1]
        wide = end is not None and end[:3] != STEP[:3]
        return end is not None and wide and set(sweep) <= set(route[-end.length :])

    def ride_of(self, name: str) -> tuple[int, ...]:
        """The lift that a robot holds and its two levels, which are one while it leaves."""
        return next((end.ride for end in self.queues.unfinished(name) if end.ride), ())

    def _place(
        self, name: str, cells: Sequence[int], ends: Sequence[MoveEnd | None], ride: tuple[int, ...]
    ) -> None:
        """Make cells that a robot holds its whole route. Any door among them stays open for it."""
        ends = list(ends or [STEP] * len(cells))
        doors = {door for cell in cells for door in self._near_doors.get(cell, ())}
        if (doors or ride) and (last := ends[-1]):
            ends[-1] = last._replace(doors=tuple(doors), ride=ride)
        self.queues.place(name, cells, ends)

    def moves(self, name: str) -> tuple[int, ...]:
        """As in `Grant.moves`."""
        ends = self.queues.ends[name]
        if ends.count(STEP) == len(ends):
            return ()
        numbered = enumerate(ends, self.members[name].first)
        wide = ((last, end) for last, end in numbered if end and end.is_wide)
        return tuple(n for last, end in wide for n in (last + 1 - end.length, last, end.state))

    def _restore(self, kept: KeptRoster) -> None:
        self.starts, self._retired = kept.starts + 1, kept.retired
        for name, (robot, cells, ends, ride) in kept.robots.items():
            self.members[name] = RosterMember(**asdict(robot), heard=0.0)
            self._place(name, cells, ends, ride)

    def save(self, held: dict[str, list[int]]) -> None:
        """Write what a restart needs, if that has changed. May raise OSError."""
        news = [
            (name, m.session, m.lease, m.first + len(held[name]), m.absences, m.claims)
            for name, m in self.members.items()
        ]
        if self._file and news != self._saved:
            self._file.write(self.starts, self._retired, self.members, held, self.queues.ends)
        self._saved = news

    def remove(self, removal: Removal) -> None:
        member = self.members.get(removal.robot)
        if member and member.session == removal.session:
            self.queues.remove(removal.robot)
            self.roadmaps.pop(removal.robot, None)
            self._retire(removal.robot)
            del self.members[removal.robot]

    def _retire(self, name: str) -> None:
        self._retired = [*self._retired[-_RETIRED:], (name, self.members[name].session)]
        self._replanned = True

    def take(self, request: ReservationRequest, now: float) -> str:
        """Apply a request. Return why it is refused, or an empty text."""
        if request.site not in (0, self._site):
            return "it has not yet got the server's map"
        if isinstance(roadmap := self._roadmap_for(request.robot_type), str):
            return roadmap
        member = self.members.get(request.robot)
        if member and member.session == request.session:
            if request.sequence <= member.answered:
                return ""
            member.hear(request, now)
            refusal = self._move(request, member, roadmap)
        else:
            refusal = self._admit(request, member, roadmap, now)
        member = self.members.get(request.robot)
        if member and member.session == request.session:
            member.keep(request, bool(refusal))
            self.roadmaps[request.robot] = roadmap
        self.intruders.pop(request.robot, None)
        if refusal and 0 <= request.cabin < len(self._building.lifts):
            self.intruders[request.robot] = request.cabin, now
        return refusal

    def _admit(
        self, request: ReservationRequest, before: RosterMember | None, roadmap: Roadmap, now: float
    ) -> str:
        if (request.robot, request.session) in self._retired:
            return "it was removed or replaced; start its node again to join"
        if before and not before.silent:
            return f"another robot is called {request.robot}"
        if before and set(request.held).isdisjoint(self.queues.routes[request.robot]):
            return f"a silent robot elsewhere is called {request.robot}; remove it first"
        member = RosterMember(request.session, answered=request.sequence, heard=now)
        if refusal := self._move(request, member, roadmap):
            return refusal
        if before:
            member.succeed(before)
            self._retire(request.robot)
        self.members[request.robot] = member
        return ""

    def _move(self, request: ReservationRequest, member: RosterMember, roadmap: Roadmap) -> str:
        """Release what the robot has left behind, or begin its new lease."""
        queues, left = self.queues, request.first - member.first
        if request.lease == member.lease and left >= 0 and request.held:
            route = queues.held(request.robot)
            if tuple(route[left : left + len(request.held)]) == request.held:
                queues.release(request.robot, left)
                member.release_before(request.first)
                return ""
        floor = self._floor
        on_map = request.held and all(0 <= cell < floor.size for cell in request.held)
        end = request.held[-1] if on_map and roadmap.on_cells else request.held_end
        stand = roadmap.stand(end) if on_map and roadmap.is_usable(end) else []
        if not stand or list(request.held[-len(stand) :]) != stand:
            return "it is on no free cell of the server's map"
        for cell in request.held:
            if (holder := queues.holder(cell)) not in ("", request.robot):
                return f"{holder} holds its cell {floor.cell(cell)}"
        ends = () if roadmap.on_cells else as_one_move(request.held, end, len(stand))
        level = self._building.number_at(*roadmap.pose(roadmap.state(end, 0))[:2])
        in_cabin = 0 <= request.cabin < len(self._building.lifts)
        self._place(request.robot, request.held, ends, (request.cabin, level, level) * in_cabin)
        member.begin_lease(request)
        self._replanned = True
        return ""
