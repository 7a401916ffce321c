"""New tasks as clients state them. Each class has a message of the same name."""

from __future__ import annotations

import secrets
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.floor.grid import Cell
from warehouse.floor.site import Site
from warehouse.protocol import times
from warehouse.protocol.tasks import Stop, Task

_FARTHEST = 1e7
"""Metres from the origin."""


def new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Place:
    """A station if one is named, else a cell if one is given, else x and y in metres."""

    station: str = ""
    col: int = -1
    row: int = -1
    x: float = 0.0
    y: float = 0.0
    dwell: float = 0.0
    confirm: bool = False
    action: str = ""

    def cell(self, site: Site) -> Cell:
        if self.station:
            if self.station not in site.stations:
                raise InputError(f"the site has no station {self.station!r}")
            return site.stations[self.station]
        if (self.col, self.row) != (-1, -1):
            return self.col, self.row
        if not (abs(self.x) < _FARTHEST and abs(self.y) < _FARTHEST):
            raise InputError(f"x and y must be metres on the map, not {self.x} and {self.y}")
        return site.floor.cell_at(self.x, self.y)

    def stop(self, cell: Cell) -> Stop:
        col, row = cell
        return Stop(col=col, row=row, dwell=self.dwell, confirm=self.confirm, action=self.action)


@dataclass(frozen=True)
class TaskRequest:
    id: str = ""
    stops: tuple[Place, ...] = ()
    priority: int = 0
    load: float = 0.0
    robot: str = ""
    release: str = ""
    due: str = ""

    @classmethod
    def of(cls, task: Task) -> TaskRequest:
        return cls(**{**vars(task), "stops": tuple(Place(**vars(stop)) for stop in task.stops)})

    def resolve(self, site: Site) -> Task:
        name = self.id or new_id()
        try:
            stops = tuple(place.stop(place.cell(site)) for place in self.stops)
        except InputError as error:
            raise InputError(f"task {name}: {error}") from None
        return self.as_task(name, stops)

    def as_task(self, name: str, stops: tuple[Stop, ...]) -> Task:
        return Task(
            id=name,
            stops=stops,
            priority=self.priority,
            load=self.load,
            robot=self.robot,
            release=checked_time(name, "release", self.release),
            due=checked_time(name, "due", self.due),
        )


def checked_time(task_id: str, field: str, when: times.When) -> str:
    try:
        return times.normalise(when, day_ends=field == "due")
    except ValueError as error:
        raise InputError(f"task {task_id}: {field} must be {error}, not {when!r:.60}") from None
