"""A robot without ROS: sensor data and messages go in, a command and messages come out."""

import math
from dataclasses import replace

from warehouse.floor.grid import Pose
from warehouse.floor.site import Site
from warehouse.protocol import Doing
from warehouse.robot.driving.control import Command, is_still
from warehouse.robot.driving.drivetrain import Drivetrain
from warehouse.robot.driving.pilot import Pilot, Sight
from warehouse.robot.driving.response import Motion
from warehouse.robot.faults import Cause, Fault, Hold
from warehouse.robot.mind import FRESH, Mind, Report
from warehouse.robot.route import Route
from warehouse.robot.senses import Senses
from warehouse.robot.work import Work
from warehouse.settings.tree import Settings

_STAND = 0.0, 0.0
_FORWARDS_ONLY = 10.0
"""Seconds after it was held back. Backing is only a short cut, and the safety node keeps a wider
berth where the lidar sees less: the same short cut would be held again."""
_AT_REST = Doing.IDLE, Doing.CHARGING, Doing.QUEUEING, Doing.SERVING, Doing.CONFIRMING


class Agent(Mind[Pilot]):
    """All that a robot's node decides, from a lidar and odometry down to its wheels' speeds."""

    def __init__(
        self,
        name: str,
        session: int,
        site: Site,
        settings: Settings,
        senses: Senses,
        work: Work | None = None,
        drivetrain: Drivetrain | None = None,
    ) -> None:
        route = Route()
        pilot = Pilot(site, settings.base, route, rounded=settings.planner.kind != "paper")
        super().__init__(name, session, site, settings, (work or Work(name, None), route, pilot))
        self.senses, self.drivetrain = senses, drivetrain or Drivetrain(settings.base)
        senses.on_map(site.walls)

    def moved_to(self, site: Site) -> "Agent":
        """The same robot, with its work, on an edited site."""
        base = replace(self._settings.base, cell_size=site.floor.cell_size)
        settings = replace(self._settings, base=base)
        parts = self.senses, self.work, self.drivetrain
        agent = Agent(self.name, self.session, site, settings, *parts)
        agent._carry_on_from(self)
        return agent

    def tick(self, now: float) -> tuple[Command | None, list[Report]]:
        """A robot that has not been admitted gives no command: the base may be a namesake's."""
        seen = self.senses.update(now)
        pose, self.fault = self.senses.locator.pose, self.senses.fault
        if self.drivetrain.is_silent(now):
            self.fault = self.fault or Fault(Cause.NO_SAFETY)
        if pose is None:
            return None, self._unplaced((0.0, 0.0, 0.0), now)
        if seen and now - self._granted < FRESH and not self._grant.refusal:
            others = set().union(*(cells for _, cells in self._others))
            doubt = self.senses.locator.doubt
            self.perception.look(pose, doubt, seen, self.navigator.known, others, now)
        sensed = self.fault, self.drivetrain.hold, len(self.perception.obstacles)
        if 0 < self._calm[0] - now < 1 and sensed == self._calm[1]:
            return _STAND, []
        command = self._drive(pose, now)
        if not self.route.cells:
            return None, self._unplaced(pose, now)
        hold = self.drivetrain.hold
        messages = self._do_work(bool(command) and hold is not Hold.EMERGENCY_STOP, now)
        resting = command == _STAND
        command = self.drivetrain.pass_on(command or _STAND, self.senses.locator, now)
        self.fault = self.fault or self.drivetrain.fault(now)
        self._describe(hold, now)
        messages += self._wish(pose, hold, now) + self._status(pose, self.fault, now)
        if resting and self.activity.doing in _AT_REST and self._is_settled():
            dwell_left = self.errands.service.dwell_left(now) or math.inf
            self._calm = min(self._voice.next_repeat, now + dwell_left) - 1e-6, sensed
        return command if self.route.confirmed else None, messages

    def _is_settled(self) -> bool:
        if docked := self.pilot.docked:
            return docked == self.errands.berth and self.route.at + 1 == len(self.route.cells)
        return self.pilot.resting and len(self.route.cells) == 1

    def _drive(self, pose: Pose, now: float) -> Command | None:
        """The command, or None if the robot cannot go on."""
        obstacles = self.perception.obstacles
        self._check_route(pose, self.drivetrain.hold, now)
        may_back = abs(now - self._bumped) > _FORWARDS_ONLY
        unseen_behind = self.senses.unseen_behind if may_back else math.inf
        if self._halting and not self.fault:
            if not is_still(self._settings.base, 4 * self.senses.locator.speed):
                return None
            self._begin_lease(self.pilot.restart(pose, set(obstacles), unseen_behind))
            self.fault = Fault(Cause.OFF_MAP) if self._halting else None
        if not self._may_drive():
            return None
        locator = self.senses.locator
        sight = Sight(
            measured=Motion(pose, locator.speed, locator.turn_rate),
            predicted=self.drivetrain.response.predict(locator),
            doubt=self.senses.doubt,
            top_speed=self.senses.top_speed,
            obstacles=obstacles,
            unseen_behind=unseen_behind,
            now=now,
        )
        return self.pilot.drive(self.errands.aim, sight)
