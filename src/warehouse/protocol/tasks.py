"""A task, and how far it has come."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from warehouse.site.grid.floor import Floor, Point
from warehouse.site.site import Site
from warehouse.words import Word

_CONFIRMATION, _ACTION = 20.0, 10.0
"""Seconds that each is assumed to take."""


class TaskStatus(Word):
    """Names the states of a task that clients see."""

    QUEUED = "queued"
    ASSIGNED = "assigned"
    ACTIVE = "active"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = TaskStatus.QUEUED, TaskStatus.ASSIGNED, TaskStatus.ACTIVE
FINISHED = TaskStatus.DONE, TaskStatus.FAILED, TaskStatus.CANCELLED


@dataclass(frozen=True)
class Stop:
    """Says where one stop of a task is, on the grid, and what the robot does there."""

    col: int
    row: int
    dwell: float = 0.0
    """Seconds to stand there."""
    confirm: bool = False
    """After the dwell and the action, the robot stays until the stop is confirmed."""
    action: str = ""
    """What the robot's own handler is to do after the dwell."""
    pose: tuple[float, ...] = field(default=(), compare=False)
    """x and y in metres, and perhaps a yaw; with none, the cell's centre. It does not count for
    equality, so that a request that an earlier release has stored is still the same task."""
    station: str = field(default="", compare=False)
    """Its name, if the task gave one. Several stations may share a place."""
    group: str = ""
    """The group of stations that the task named. The scheduler chooses `station` among them."""
    data: str = ""
    """The user's own, as `user_data.normalise` gives it."""
    level: str = ""
    """If it names one, as for clients, its cell and pose are that level's; else the sheet's."""

    @property
    def cell(self) -> tuple[int, int]:
        return self.col, self.row

    def on_level(self, site: Site) -> "Stop":
        """Return it as its user knows it."""
        if self.level or not site.building.levels:
            return self
        level, (col, row) = site.level_of(self.cell), site.own_cell(self.cell)
        return replace(self, col=col, row=row, pose=level.to_own(self.pose), level=level.name)

    def on_sheet(self, site: Site) -> "Stop":
        """Return it as the nodes know it."""
        if not self.level:
            return self
        left, top = site.corner_of(level := site.building.level_called(self.level))
        pose = level.to_sheet(self.pose)
        return replace(self, col=self.col + left, row=self.row + top, pose=pose, level="")

    def point(self, floor: Floor) -> Point:
        return (self.pose[0], self.pose[1]) if self.pose else floor.centre(self.cell)

    def station_on(self, site: Site) -> str:
        """Return the name of the station that it is at, if any."""
        placed = self.on_sheet(site)
        return site.station_called(self.station) or site.station_at(placed.cell, placed.pose)

    def station_for(self, site: Site, robot: str) -> str:
        """Return the station to show, even a deleted one. None of a group is chosen until its
        task has a `robot`."""
        return "" if self.group and not robot else self.station_on(site) or self.station

    def name_on(self, site: Site) -> str:
        return self.station_on(site) or self.station or site.name(self.on_sheet(site).cell)

    def at_station(self, site: Site, name: str) -> "Stop":
        """Return it moved to another station of its group, whose dwell replaces the first one's.

        If that one is deleted, the dwell may have been the client's own, so the longer is kept.
        """
        dwell, before = site.rules_of(name).dwell, self.station_on(site)
        if self.dwell != site.rules_of(before).dwell:
            dwell = self.dwell if before else max(dwell, self.dwell)
        (col, row), pose = site.stations[name], site.exact.get(name, ())
        return replace(self, col=col, row=row, pose=pose, station=name, dwell=dwell)

    @property
    def stay(self) -> float:
        """The seconds that a robot is expected to stand there."""
        return self.dwell + _CONFIRMATION * self.confirm + _ACTION * bool(self.action)

    @property
    def takes_time(self) -> bool:
        return bool(self.dwell or self.confirm or self.action)


@dataclass(frozen=True)
class Task:
    """Describes one piece of work: stops that a single robot serves."""

    id: str
    stops: tuple[Stop, ...]
    priority: int = 0
    """Higher goes first."""
    load: float = 0.0
    """On board from the first stop to the last, in the unit of the robots' capacity."""
    robot: str = ""
    """The one robot that may do it, if any."""
    release: str = ""
    due: str = ""
    """Both as `times.normalise` gives them, so that a repeated request is the same task."""
    needs: str = ""
    """The skills that its robot must have, as `hardware.listed` gives them."""
    any_order: bool = False
    """The stops before the last may be served in any order."""
    after: tuple[str, ...] = ()
    """The ids of the tasks that must be done before it begins."""
    data: str = ""
    """The user's own, as `user_data.normalise` gives it."""

    def order(self, first: Sequence[int] = ()) -> list[int]:
        """Return the indexes of all its stops: these `first`, and the others as they are listed."""
        return list(dict.fromkeys((*first, *range(len(self.stops)))))

    def may_follow(self, served: Sequence[int], stop: int) -> bool:
        """Return whether the stop of that index may be the next after those served."""
        if self.any_order and 0 <= stop < len(self.stops) - 1:
            return stop not in served
        return stop == len(served) < len(self.stops)

    @property
    def carries(self) -> bool:
        """Something is on board between its first stop and the end of its last."""
        return len(self.stops) > 1 or self.load > 0

    @property
    def is_go_to(self) -> bool:
        """It only sends a robot somewhere, so little is lost if it is given up."""
        return not self.carries and not any(stop.takes_time for stop in self.stops)


@dataclass(frozen=True)
class Progress:
    """Tells how far a robot has come with a task that it has begun, or why it gave it up."""

    task_id: str
    stops_done: int
    failure: str = ""
    retry: bool = False
    """The failure is this robot's own, and no stop was served: another robot may succeed."""
    begun: bool = False
    """With a failure: the first stop had been begun, so the load may be on board."""
    acting: bool = False
    """The next stop's action has been called, and has not answered."""
    awaiting: bool = False
    """The next stop is served but for its confirmation."""
    sequence: tuple[int, ...] = ()
    """With `any_order`: the indexes of the stops that it has served or is serving, in order."""
    slot: int = 0
    """Where the load lies on a robot with several slots, from 1."""

    @property
    def started(self) -> bool:
        return self.begun or self.stops_done > 0 or not self.failure
