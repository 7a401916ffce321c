"""New tasks as clients state them. Each class has a message of the same name."""

from __future__ import annotations

import math
import secrets
from dataclasses import dataclass, replace

from warehouse.errors import InputError
from warehouse.protocol import times
from warehouse.protocol.tasks import Stop, Task
from warehouse.settings.hardware import BaseSettings, listed
from warehouse.site.berths import Misplaced, settle
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site

_FARTHEST = 1e7
"""Metres from the origin."""
ANY_YAW = 100.0


def new_id() -> str:
    return secrets.token_hex(6)


@dataclass(frozen=True)
class Place:
    """Says where one stop of a new task is, and what happens there.

    It is a station if one is named, else a cell if one is given, else x and y in metres.
    """

    station: str = ""
    col: int = -1
    row: int = -1
    x: float = 0.0
    y: float = 0.0
    dwell: float = 0.0
    confirm: bool = False
    action: str = ""
    yaw: float = ANY_YAW
    """The direction to face there, in radians."""

    @classmethod
    def at(cls, cell: Cell, exact: Exact) -> Place:
        if not exact:
            return cls(col=cell[0], row=cell[1])
        return cls(x=exact[0], y=exact[1], yaw=exact[2] if len(exact) > 2 else ANY_YAW)

    def exact(self, site: Site) -> Exact:
        in_metres = not self.station and (self.col, self.row) == (-1, -1)
        place = (
            (self.x, self.y) if in_metres else site.exact.get(site.station_called(self.station), ())
        )
        if self.yaw == ANY_YAW:
            return place
        if not abs(self.yaw) <= math.tau + 0.02:
            raise InputError(f"yaw must be in radians, not {self.yaw:g}")
        return (*(place[:2] or site.floor.centre(self.cell(site))), self.yaw)

    def cell(self, site: Site) -> Cell:
        if self.station:
            if not (name := site.station_called(self.station)):
                raise InputError(f"the site has no station {self.station!r}")
            return site.stations[name]
        if (self.col, self.row) != (-1, -1):
            return self.col, self.row
        if not (abs(self.x) < _FARTHEST and abs(self.y) < _FARTHEST):
            raise InputError(f"x and y must be metres on the map, not {self.x} and {self.y}")
        return site.floor.cell_at(self.x, self.y)

    def stop(self, cell: Cell, pose: Exact = ()) -> Stop:
        col, row = cell
        return Stop(
            col=col, row=row, dwell=self.dwell, confirm=self.confirm, action=self.action, pose=pose
        )


@dataclass(frozen=True)
class TaskRequest:
    """States a new task as a client submits it, before its places are looked up on the site."""

    id: str = ""
    stops: tuple[Place, ...] = ()
    priority: int = 0
    load: float = 0.0
    robot: str = ""
    release: str = ""
    due: str = ""
    needs: str = ""

    @classmethod
    def of(cls, task: Task) -> TaskRequest:
        stops = (
            replace(Place.at(s.cell, s.pose), dwell=s.dwell, confirm=s.confirm, action=s.action)
            for s in task.stops
        )
        return cls(**{**vars(task), "stops": tuple(stops)})

    def resolve(self, site: Site) -> Task:
        name = self.id or new_id()
        try:
            stops = tuple(place.stop(place.cell(site), place.exact(site)) for place in self.stops)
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
            needs=listed(self.needs),
        )


def settled(task: Task, site: Site, base: BaseSettings) -> tuple[Task, str]:
    """With each place in metres on the cell that it is approached from; or why one has none."""
    if not any(stop.pose for stop in task.stops):
        return task, ""
    stops = []
    for stop in task.stops:
        try:
            cell, pose = settle(site, base, stop.pose) if stop.pose else (None, ())
        except Misplaced as error:
            return task, f"its stop at {error}"
        col, row = stop.cell if cell is None else site.floor.cell(cell)
        stops.append(replace(stop, col=col, row=row, pose=pose))
    return replace(task, stops=tuple(stops)), ""


def checked_time(task_id: str, field: str, when: times.When) -> str:
    try:
        return times.normalise(when, day_ends=field == "due")
    except ValueError as error:
        raise InputError(f"task {task_id}: {field} must be {error}, not {when!r:.60}") from None
