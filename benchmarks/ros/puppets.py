"""Robots that cost little to run: the real core, with no senses, gliding from cell to cell."""

import math
import secrets

from warehouse.protocol import UNDER_WAY
from warehouse.robot.core import Report, RobotCore
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import StopReason
from warehouse.robot.navigation.route import Route
from warehouse.robot.reporter import REPEAT, REPEAT_AT_REST
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.site import Site


class Glider:
    """A `Driver` that is always on a cell's centre, and takes a cell's time to get to the next."""

    docked, in_berth = None, False

    def __init__(self, route: Route, cell_size: float, speed: float) -> None:
        self._route, self._cell_size, self._seconds = route, cell_size, cell_size / speed
        self.arrival = math.inf
        self.resting, self.driven = True, 0

    @property
    def laid(self) -> int:
        return self._route.left + self._route.held - 1

    def drive(self, halt: int, now: float) -> None:
        route = self._route
        if now >= self.arrival:
            self.driven += route.come_to(route.left + 1)
            route.release()
            self.arrival = math.inf
        if self.arrival == math.inf and route.cells[0] != halt and route.holds(route.left + 1):
            self.arrival = now + self._seconds
        self.resting = self.arrival == math.inf

    def lead(self, pose: Pose) -> float:
        return (len(self._route.cells) - 1.5) * self._cell_size

    def bend(self, lane: list[int]) -> int:
        return 0


class Puppet(RobotCore[Glider]):
    def __init__(self, name: str, cell: int, site: Site, settings: Settings) -> None:
        route = Route(roadmap_of(site, RobotType.of(settings)))
        glider = Glider(route, site.floor.cell_size, settings.base.max_speed)
        super().__init__(
            name, secrets.randbits(32), site, settings, (Work(name, None), route, glider)
        )
        route.restart((), cell, 0)
        self._begin_lease(True)
        self.on_battery(1.0)

    def tick(self, now: float) -> list[Report]:
        """It does nothing until it arrives, hears news, or must repeat itself."""
        if now < self._calm[0]:
            return []
        self.fault = None
        if able := self._may_drive():
            self.follower.drive(self.executor.aim.halt, now)
        pose = *self.floor.centre(self.floor.cell(self.route.cells[0])), 0.0
        messages = self._do_work(able, now)
        self._describe(StopReason.NONE, now)
        messages += self._request(pose, StopReason.NONE, now) + self._status(pose, self.fault, now)
        busy = self.activity.doing in UNDER_WAY or not self.follower.resting
        repeat = self._reporter.next_repeat - busy * (REPEAT_AT_REST - REPEAT)
        self._calm = min(self.follower.arrival, repeat), None
        return messages
