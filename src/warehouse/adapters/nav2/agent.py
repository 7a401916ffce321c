"""A robot whose own Nav2 controller drives its paths."""

from functools import cached_property

from warehouse.adapters.nav2.handover import Handover
from warehouse.robot.agent import Agent
from warehouse.robot.control import tracking
from warehouse.robot.control.path_follower import Observation
from warehouse.robot.control.tracking import Command
from warehouse.robot.faults import HALTS, StopReason
from warehouse.settings.tree import Settings
from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose

_STAND = 0.0, 0.0


class Nav2Agent(Agent):
    """Plans, reserves and lays its paths as any robot does, and has Nav2 follow them.

    Its own follower still turns it on the spot, backs it, and drives the last centimetres.
    """

    _now = 0.0
    _followed = False

    @cached_property
    def nav2(self) -> Handover:
        return Handover(self._settings)

    @staticmethod
    def _path_style(settings: Settings) -> tuple[bool, float]:
        rounded, _ = Agent._path_style(settings)
        return rounded and settings.nav2.round_corners, settings.base.clearance

    @property
    def handed_over(self) -> bool:
        return self.nav2.is_driving(self._now) or super().handed_over

    def _hold(self, now: float) -> StopReason:
        hold = super()._hold(now)
        return StopReason.OBSTACLE if not hold and self.nav2.is_obstructed(now) else hold

    def _drive(self, pose: Pose, now: float) -> Command | None:
        self._now, self._followed = now, False
        if self.nav2.goal and not self.route.contains(self._stopping_pose(pose)):
            self.nav2.on_straying(now)
            self._halt()
        if self.nav2.has_strayed(now):
            self.fault = self.fault or self.nav2.fault(now)
        command = super()._drive(pose, now)
        if not self._followed:
            self.nav2.release(now)
        return command

    def _stopping_pose(self, pose: Pose) -> Pose:
        """Where the robot would come to rest if it braked now, along its present arc."""
        locator, base = self.senses.locator, self._settings.base
        seconds = self._settings.safety.reaction_time + locator.speed / base.max_acceleration / 2
        way, turn = locator.velocity * seconds, locator.turn_rate * seconds
        return compose(pose, (way, way * turn / 2, turn))

    def _follow(self, observation: Observation) -> Command:
        command = super()._follow(observation)
        if self.drivetrain.hold in HALTS:  # The safety node holds it back, and that is reported.
            return command
        self._followed, base = True, self._settings.base
        top = min(tracking.top_speed(base, observation.uncertainty), observation.top_speed)
        segment = self.follower.under_way(observation.predicted)
        taken = self.nav2.take(segment, observation.measured, top, observation.now)
        return _STAND if taken else command

    def _pass_on(self, command: Command, now: float) -> Command:
        command = super()._pass_on(command, now)
        self.fault = self.fault or self.nav2.fault(now)
        return command
