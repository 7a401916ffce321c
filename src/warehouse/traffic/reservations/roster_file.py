"""The file `traffic.json`: what each robot holds, for a restart on the same or an edited site."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.site.building import Building, Level
from warehouse.site.grid.floor import Point
from warehouse.site.packing import digest
from warehouse.site.site import Site
from warehouse.site.zones import centres
from warehouse.traffic.reservations.cell_queues import STEP, MoveEnd, as_one_move

_FORMAT = 3
_REMEDY = "take every robot that is switched off from the floor, delete the file, and start again"


@dataclass
class StoredRobot:
    """Holds what traffic stores of a robot, apart from its cells."""

    session: int
    lease: int = -1
    first: int = 0
    """How many cells it has left behind under this lease."""
    heading: int = 0
    answered: int = -1
    """The `sequence` of its latest request."""
    absences: int = 0
    silent: bool = False
    claims: tuple[str, ...] = ()


class KeptRobot(NamedTuple):
    """Holds a robot as a restart finds it, with its cells on the present site."""

    robot: StoredRobot
    cells: Sequence[int]
    ends: Sequence[MoveEnd | None]
    """Empty if each move is a step."""
    ride: tuple[int, ...]


class KeptRoster(NamedTuple):
    """Holds all that a restart finds in the file."""

    starts: int
    retired: list[tuple[str, int]]
    robots: dict[str, KeptRobot]


@dataclass
class _Entry(StoredRobot):
    cells: tuple[int, ...] = ()
    places: tuple[tuple[float, float], ...] = ()
    """The cells' centres, for a start on an edited site."""
    ends: tuple[tuple[int, ...], ...] = ()
    """For each cell, the state, stand and length of its `MoveEnd`, or nothing. With none at all,
    each is a step."""
    ride: tuple[int, ...] = ()
    """The lift that it holds, and the two levels."""
    loop: tuple[int, ...] = ()
    """Of format 2. Its robots begin new leases, since they run a new release."""


@dataclass(frozen=True)
class _Stored:
    map: str
    starts: int
    retired: list[tuple[str, int]]
    robots: dict[str, _Entry]
    site: int = 0
    levels: tuple[Level, ...] = ()
    lifts: tuple[str, ...] = ()
    """Where the levels lay, and the lifts' names, for a start on an edited site."""


_stored_of = attrgetter(*(entry.name for entry in fields(StoredRobot)))


def _move_end(stored: tuple[int, ...]) -> MoveEnd | None:
    return MoveEnd(state=stored[0], stand=stored[1], length=stored[2]) if stored else None


class RosterFile:
    """Writes the roster, and reads it back onto a site that may since have been edited."""

    def __init__(self, file: Path, site: Site) -> None:
        floor = site.floor
        self._file, self._floor, self._building = file, floor, site.building
        self._map = hashlib.sha256("\n".join(floor.rows()).encode()).hexdigest()
        self._site = digest(site)
        self._centre = cache(lambda cell: floor.centre(floor.cell(cell)))

    def write(
        self,
        starts: int,
        retired: list[tuple[str, int]],
        robots: Mapping[str, StoredRobot],
        held: Mapping[str, Sequence[int]],
        ends: Mapping[str, Sequence[MoveEnd | None]],
    ) -> None:
        """`ends` may go on beyond the `held` cells. May raise OSError."""
        stored = _Stored(
            map=self._map,
            starts=starts,
            retired=retired,
            robots={name: self._entry(r, held[name], ends[name]) for name, r in robots.items()},
            site=self._site,
            levels=self._building.levels,
            lifts=tuple(lift.name for lift in self._building.lifts),
        )
        write_durably(self._file, _FORMAT, stored)

    def _entry(
        self, robot: StoredRobot, cells: Sequence[int], ends: Sequence[MoveEnd | None]
    ) -> _Entry:
        held = ends[: len(cells)]
        moves = tuple(end[:3] if end else () for end in held)
        return replace(
            _Entry(*_stored_of(robot)),
            cells=tuple(cells),
            places=tuple(map(self._centre, cells)),
            ends=() if moves.count(STEP[:3]) == len(moves) else moves,
            ride=next((end.ride for end in held if end and end.ride), ()),
        )

    def read(self) -> KeptRoster | None:
        """Return None if there is no file. On an edited site, every lease has ended."""
        if not (stored := read_durable(self._file, _FORMAT, _Stored, _REMEDY)):
            return None
        unchanged = stored.map == self._map and stored.site in (0, self._site)
        robots, spare = {}, self._floor.passable.copy()
        for name, entry in stored.robots.items():
            robot = StoredRobot(*_stored_of(entry))
            if unchanged:
                ends = list(map(_move_end, entry.ends))
                robots[name] = KeptRobot(robot, entry.cells, ends, entry.ride)
            else:
                cells, ride = self._carried(entry, stored, spare), self._carried_ride(entry, stored)
                spare[cells] = False
                stand = 1 if ride else len(cells)  # A ride counts while its move is unfinished.
                ends = as_one_move(cells, -1, stand)
                robots[name] = KeptRobot(replace(robot, lease=-1), cells, ends, ride)
        return KeptRoster(stored.starts, stored.retired, robots)

    def _carried_ride(self, entry: _Entry, stored: _Stored) -> tuple[int, ...]:
        """On an edited site, a lift stays held until its robot says where it is."""
        held = stored.lifts[entry.ride[0]] if entry.ride and stored.lifts else None
        lifts = enumerate(self._building.lifts)
        return next(((n, *[f.cabins[0].level] * 2) for n, f in lifts if f.name == held), ())

    def _carried_place(self, place: Point, stored: _Stored) -> tuple[float, ...]:
        level = Building(stored.levels).level_at(*place)
        with suppress(InputError):  # The level is gone.
            return self._building.successor(level).to_sheet(level.to_own(place))
        return place

    def _carried(self, entry: _Entry, stored: _Stored, spare: Array) -> list[int]:
        """On an edited site: those of the `spare` cells that are nearest to its old ones."""
        floor, (x, y) = self._floor, centres(self._floor)
        before = entry.places or [floor.centre(floor.cell(cell)) for cell in entry.cells]
        places = [self._carried_place(place, stored) for place in before]
        distances = (np.where(spare, np.hypot(x - at[0], y - at[1]), np.inf) for at in places)
        return list(dict.fromkeys(int(each.argmin()) for each in distances))
