"""New tasks as clients state them. Each class has a message of the same name."""

from __future__ import annotations

import secrets
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.floor.grid import Cell
from warehouse.floor.site import Site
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


@dataclass(frozen=True)
class TaskRequest:
    id: str = ""
    stops: tuple[Place, ...] = ()
    priority: int = 0
    load: float = 0.0

    @classmethod
    def of(cls, task: Task) -> TaskRequest:
        stops = tuple(Place(col=stop.col, row=stop.row, dwell=stop.dwell) for stop in task.stops)
        return cls(task.id, stops, task.priority, task.load)

    def resolve(self, site: Site) -> Task:
        name = self.id or new_id()
        try:
            stops = tuple(Stop(*place.cell(site), place.dwell) for place in self.stops)
        except InputError as error:
            raise InputError(f"task {name}: {error}") from None
        return Task(id=name, stops=stops, priority=self.priority, load=self.load)
