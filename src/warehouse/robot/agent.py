"""A robot without ROS: sensor data and messages go in, a command and messages come out."""

import math

from warehouse.protocol import ActivityKind
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.drivetrain import Drivetrain
from warehouse.robot.control.lattice_follower import LatticeFollower
from warehouse.robot.control.path_follower import Observation, PathFollower
from warehouse.robot.control.tracking import Command, is_still
from warehouse.robot.core import FRESH, Report, RobotCore
from warehouse.robot.executive.cabin import CabinStep
from warehouse.robot.executive.docking import DockSense
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import HALTS, Fault, FaultCause, StopReason
from warehouse.robot.localisation.senses import Senses
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.navigation.route import Route
from warehouse.robot.navigation.stride_planner import StridePlanner
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.site import Site

_STAND = 0.0, 0.0
_STEADY = 0.05
"""Radians a second below which a robot no longer turns."""
_FORWARDS_ONLY = 10.0
"""Seconds after it was held back. Backing is only a short cut, and the safety node keeps a wider
berth where the lidar sees less: the same short cut would be held again."""
_AT_REST = (
    ActivityKind.IDLE,
    ActivityKind.CHARGING,
    ActivityKind.QUEUEING,
    ActivityKind.SERVING,
    ActivityKind.CONFIRMING,
)


class Agent(RobotCore[PathFollower | LatticeFollower]):
    """Drives one of our own robots: scans, odometry and messages go in, and wheel speeds come out.

    It is the whole robot node without ROS.
    """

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
        route = Route(roadmap := roadmap_of(site, RobotType.of(settings)))
        follower = (
            LatticeFollower(roadmap, settings.base, route)
            if isinstance(roadmap, LatticeRoadmap)
            else PathFollower(roadmap.site, settings.base, route, *self._path_style(settings))
        )
        super().__init__(
            name,
            session,
            site,
            settings,
            (work or Work(name, None, settings.base), route, follower),
        )
        self.senses, self.drivetrain = senses, drivetrain or Drivetrain(settings.base)
        senses.on_site(site)
        self._strides: StridePlanner | None = None
        if isinstance(self.navigator, Navigator) and settings.planner.prior_map:
            self._strides = StridePlanner(roadmap, self.navigator)

    @staticmethod
    def _path_style(settings: Settings) -> tuple[bool, float]:
        """Whether its paths have curves, and by how many metres it may be off them."""
        return settings.planner.kind != "paper", 0.0

    @property
    def handed_over(self) -> bool:
        """Another program drives the base, so the command of this tick is not to be sent."""
        return self.executor.docking.goal is not None

    def moved_to(self, site: Site) -> "Agent":
        """The same robot, with its work, on an edited site."""
        settings = self._settings.on_cells(site.floor.cell_size)
        parts = self.senses, self.work, self.drivetrain
        agent = type(self)(self.name, self.session, site, settings, *parts)
        agent._carry_on_from(self)
        return agent

    def tick(self, now: float) -> tuple[Command | None, list[Report]]:
        """A robot that has not been admitted gives no command: the base may be a namesake's."""
        seen = self.senses.update(now)
        pose, self.fault = self.senses.locator.pose, self.senses.fault
        if self.drivetrain.is_silent(now):
            self.fault = self.fault or Fault(FaultCause.NO_SAFETY)
        if pose is None:
            return None, self._unplaced((0.0, 0.0, 0.0), now)
        if seen and now - self._granted < FRESH and not self._grant.refusal:
            others = set().union(*(cells for _, cells in self._others))
            uncertainty = self.senses.locator.uncertainty
            self.perception.look(pose, uncertainty, seen, self.navigator.known, others, now)
        return self._act(pose, now)

    def _act(self, pose: Pose, now: float) -> tuple[Command | None, list[Report]]:
        """Drive, work and report, once the senses have had their say."""
        sensed = self.fault, self._hold(now), len(self.perception.obstacles)
        if 0 < self._calm[0] - now < 1 and sensed == self._calm[1]:
            return _STAND, []
        command = self._drive(pose, now)
        if not self.route.cells:
            return None, self._unplaced(pose, now)
        hold = self._hold(now)
        messages = self._do_work(bool(command) and hold is not StopReason.EMERGENCY_STOP, now)
        resting = command == _STAND
        command = self._pass_on(command or _STAND, now)
        self._describe(hold, now)
        messages += self._request(pose, hold, now) + self._status(pose, self.fault, now)
        if resting and self.activity.doing in _AT_REST and self._is_settled():
            dwell_left = self.executor.service.dwell_left(now) or math.inf
            self._calm = min(self._reporter.next_repeat, now + dwell_left) - 1e-6, sensed
        return command if self.route.confirmed else None, messages

    def _hold(self, now: float) -> StopReason:
        """Why the base is held back, if it is."""
        return self.drivetrain.hold

    def _pass_on(self, command: Command, now: float) -> Command:
        if self.handed_over:
            self.drivetrain.observe(self.senses.locator, now)
        else:
            command = self.drivetrain.pass_on(command, self.senses.locator, now)
        docking_fault = self.executor.docking.fault(self.drivetrain.hold)
        self.fault = self.fault or self.drivetrain.fault(now) or docking_fault
        return command

    def _stride(self, pose: Pose) -> tuple[int, ...]:
        route, executor, follower = self.route, self.executor, self.follower
        if not self._strides or self._grant.others or self.navigator.goal != executor.target:
            return ()
        stands = route.is_done and (follower.in_berth or follower.resting)
        standing = (round(pose[0], 2), round(pose[1], 2)) if stands else None
        berth = None if executor.to_lift else executor.berth
        return self._strides.stride(route.end, standing, berth, self._grant.doors)

    def _is_settled(self) -> bool:
        if docked := self.follower.docked:
            return docked == self.executor.berth and self.route.is_done
        return self.follower.resting and self.route.is_settled

    def _drive(self, pose: Pose, now: float) -> Command | None:
        """The command, or None if the robot cannot go on."""
        command, docking = self._steer(pose, now), self.executor.docking
        placed = docking.is_needed and self.route.cells
        if placed and docking.step(self._sense_dock(pose, bool(command)), now):
            self._halt()
        return command

    def _sense_dock(self, pose: Pose, able: bool) -> DockSense:
        aim, goal = self.executor.aim, self.executor.docking.goal
        acting = self.executor.service.handler.call is not None
        stays = aim.berth and not aim.hop and aim.stays(aim.berth, self.route)
        return DockSense(
            staged=self.follower.docked,
            wanted=aim.berth if stays else None,
            able=able and self.drivetrain.hold not in HALTS and not acting,
            pose=pose,
            contained=not goal or self.route.contains(pose),
        )

    def _steer(self, pose: Pose, now: float) -> Command | None:
        obstacles, docking = self.perception.obstacles, self.executor.docking
        hold = self._hold(now)
        pinned = hold is StopReason.NONE and self.drivetrain.is_pinned(now)
        at_lift = self._pass_lift(pose, now) if self._building.levels else CabinStep.DRIVE
        self._check_route(pose, StopReason.OBSTACLE if pinned else hold, now)
        may_back = self._settings.base.reverses and abs(now - self._bumped) > _FORWARDS_ONLY
        unseen_behind = self.senses.unseen_behind if may_back else math.inf
        if self._halting and not self.fault and at_lift is not CabinStep.ARRIVE:
            if not is_still(self._settings.base, 4 * self.senses.locator.speed):
                return None
            docking.on_lease(from_dock := docking.way_out(pose))
            way_out = self.cabin.way_out(pose) or from_dock
            self._begin_lease(self.follower.restart(pose, set(obstacles), unseen_behind, way_out))
            self.fault = Fault(FaultCause.OFF_MAP) if self._halting else None
        if not self._may_drive():
            return None
        if at_lift is not CabinStep.DRIVE or docking.holds:
            return _STAND
        return self._follow(self._observe(unseen_behind, now))

    def _follow(self, observation: Observation) -> Command:
        return self.follower.drive(self.executor.aim, observation)

    def _is_still(self) -> bool:
        locator = self.senses.locator
        return is_still(self._settings.base, 4 * locator.speed) and abs(locator.turn_rate) < _STEADY

    def _pass_lift(self, pose: Pose, now: float) -> CabinStep:
        locator = self.senses.locator
        step = self._heed_lift(pose, self._is_still(), not locator.pinned, now)
        if step is CabinStep.BOARD:
            locator.pin()
        elif step is CabinStep.ARRIVE and self.cabin.arrival:
            locator.arrive(*self.cabin.arrival)
        elif (
            locator.pinned and not self.cabin.stands
        ):  # It was pinned before a restart, or by hand.
            if not locator.arriving:
                locator.arrive(self._building.level_at(*pose[:2]), locator.pinned)
            self.fault = self.fault or Fault(FaultCause.STALE_POSE)
        return step

    def _observe(self, unseen_behind: float, now: float) -> Observation:
        locator = self.senses.locator
        assert locator.pose
        return Observation(
            measured=MotionState(locator.pose, locator.speed, locator.turn_rate),
            predicted=self.drivetrain.response.predict(locator),
            uncertainty=self.senses.uncertainty,
            top_speed=self.senses.top_speed,
            obstacles=self.perception.obstacles,
            unseen_behind=unseen_behind,
            now=now,
        )
