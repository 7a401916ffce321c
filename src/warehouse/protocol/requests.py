"""New tasks as clients state them. Each class has a message of the same name."""

from __future__ import annotations

import math
import secrets
from dataclasses import dataclass, replace

from warehouse.errors import InputError
from warehouse.protocol import times, user_data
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

    It is a station or a group if one is named, else a cell if one is given, else x and y in metres.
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
    data: str = ""
    """Your own, as a JSON object."""
    own_dwell: bool = False
    """A `dwell` of 0 means the station's, unless this is set."""
    level: str = ""
    """Of a cell, or of x and y, on a site with several."""

    @classmethod
    def at(cls, cell: Cell, exact: Exact) -> Place:
        if not exact:
            return cls(col=cell[0], row=cell[1])
        return cls(x=exact[0], y=exact[1], yaw=exact[2] if len(exact) > 2 else ANY_YAW)

    @classmethod
    def of(cls, stop: Stop) -> Place:
        place = replace(cls.at(stop.cell, stop.pose), level=stop.level)
        if stop.station:
            place = cls(
                station=stop.group or stop.station, yaw=ANY_YAW if stop.group else place.yaw
            )
        service = {name: getattr(stop, name) for name in ("dwell", "confirm", "action", "data")}
        return replace(place, **service, own_dwell=True)

    def resolve(self, site: Site) -> Stop:
        """A stop at a group is put at its first station, until the scheduler chooses."""
        group, place = site.group_called(self.station), self
        if group and self.yaw != ANY_YAW:
            raise InputError(f"a stop at the group {group} takes its station's yaw, and no other")
        if group:
            place = replace(self, station=site.groups[group][0])
        stop, name = (
            self.stop(place.cell(site), place.exact(site)),
            site.station_called(place.station),
        )
        dwell = self.dwell if self.dwell or self.own_dwell else site.rules_of(name).dwell
        return replace(stop, station=name, group=group, dwell=dwell)

    def exact(self, site: Site) -> Exact:
        cell, place = self.cell(site), site.exact.get(site.station_called(self.station), ())
        if not self.station and (self.col, self.row) == (-1, -1):
            place = self._point(site)
        if self.yaw == ANY_YAW:
            return place
        if not abs(self.yaw) <= math.tau + 0.02:
            raise InputError(f"yaw must be in radians, not {self.yaw:g}")
        yaw = site.level_of(cell).to_sheet((0.0, 0.0, self.yaw))[2]
        return (*(place[:2] or site.floor.centre(cell)), yaw)

    def _point(self, site: Site) -> Exact:
        if not (abs(self.x) < _FARTHEST and abs(self.y) < _FARTHEST):
            raise InputError(f"x and y must be metres on the map, not {self.x} and {self.y}")
        return site.sheet_place((self.x, self.y), site.building.level_called(self.level))

    def cell(self, site: Site) -> Cell:
        if self.station:
            if not (name := site.station_called(self.station)):
                raise InputError(f"the site has no station {self.station!r}")
            return site.stations[name]
        if (self.col, self.row) != (-1, -1):
            return site.sheet_cell((self.col, self.row), site.building.level_called(self.level))
        return site.floor.cell_at(*self._point(site))

    def stop(self, cell: Cell, pose: Exact = ()) -> Stop:
        col, row = cell
        return Stop(
            col=col,
            row=row,
            dwell=self.dwell,
            confirm=self.confirm,
            action=self.action,
            pose=pose,
            data=user_data.normalise(self.data),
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
    any_order: bool = False
    after: tuple[str, ...] = ()
    data: str = ""

    @classmethod
    def of(cls, task: Task, site: Site | None = None) -> TaskRequest:
        """A task on a site with levels needs that `site`."""
        stops = (stop.on_level(site) if site else stop for stop in task.stops)
        return cls(**{**vars(task), "stops": tuple(map(Place.of, stops))})

    def resolve(self, site: Site) -> Task:
        name = self.id or new_id()
        try:
            stops = tuple(place.resolve(site) for place in self.stops)
        except InputError as error:
            raise InputError(f"task {name}: {error}") from None
        return self.as_task(name, stops)

    def as_task(self, name: str, stops: tuple[Stop, ...]) -> Task:
        try:
            data = user_data.normalise(self.data)
        except InputError as error:
            raise InputError(f"task {name}: {error}") from None
        return Task(
            id=name,
            stops=stops,
            priority=self.priority,
            load=self.load,
            robot=self.robot,
            release=checked_time(name, "release", self.release),
            due=checked_time(name, "due", self.due),
            needs=listed(self.needs),
            any_order=self.any_order,
            after=tuple(sorted(set(self.after))),
            data=data,
        )


def is_repeat(stored: Task, task: Task, site: Site) -> bool:
    """Return whether a task is the stored one, in which a group's station may have been chosen."""
    if len(stored.stops) != len(task.stops):
        return False

    def agree(old: Stop, new: Stop) -> bool:
        name = site.station_called(old.station)
        if new.group and name:
            new = new.at_station(site, name)
        elif new.group and new.dwell == site.rules_of(new.station).dwell:
            new = replace(new, dwell=old.dwell)  # The station that gave it its dwell is gone.
        if new.group:
            new = replace(new, col=old.col, row=old.row, pose=old.pose)
        apart = old.pose and new.pose and old.pose != new.pose
        return old == new and not apart and not (name and new.station and name != new.station)

    return replace(stored, stops=task.stops) == task and all(map(agree, stored.stops, task.stops))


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
