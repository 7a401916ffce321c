"""Drives a robot that takes several cells along its lattice, and lets go of the cells behind it."""

import cmath
import math
from collections.abc import Set
from dataclasses import replace

from warehouse.robot.control import tracking
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.course import Course, Segment
from warehouse.robot.control.curve import Vertex
from warehouse.robot.control.driver import DriveGoal
from warehouse.robot.control.oscillation import OscillationDetector
from warehouse.robot.control.path_follower import Observation
from warehouse.robot.control.tracking import Command
from warehouse.robot.control.waypoints import Waypoint, Waypoints
from warehouse.robot.navigation.route import Route
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.roadmap.manoeuvres import is_backwards

_STAND = 0.0, 0.0
_ALIGNED = 0.02
"""Radians within which a turn ends. After a drive, twice that needs no turn."""
_SETTLED = 0.05
"""Radians a second below which a turn has ended."""
_LINGER = 0.8
"""Seconds for which a robot stays at its place, since its next move may lead straight on."""
_NEARLY_HALF = 3.0
"""Radians. A longer turn is aimed no farther, so that it keeps its direction."""


def _is_turn(start: Waypoint, end: Waypoint) -> bool:
    return start[:2] == end[:2]


def _share(start: Waypoint, end: Waypoint, pose: Pose) -> float:
    """How far a pose lies along a drive: 0 at its start, and 1 at its end."""
    origin = complex(start.x, start.y)
    return ((complex(*pose[:2]) - origin) / (complex(end.x, end.y) - origin)).real


class LatticeFollower:
    """Drives straight and turns on the spot, exactly as the roadmap has checked for the footprint.

    Drives in one direction follow each other without a stop, and so do turns.
    """

    in_berth = False

    def __init__(self, roadmap: LatticeRoadmap, base: BaseSettings, route: Route) -> None:
        # A long robot steers back to its line gently, lest its ends swing out.
        self._base = replace(base, cell_size=max(base.cell_size, 2 * base.radius))
        self._roadmap, self._route, self._limits = roadmap, route, tracking.limits_of(self._base)
        self._waypoints = Waypoints(route)
        self._course: Course | None = None
        self._oscillation = OscillationDetector()
        self._stays_until = math.inf
        self.driven = 0.0

    @property
    def laid(self) -> int:
        return self._waypoints.laid

    @property
    def resting(self) -> bool:
        return len(self._waypoints.points) == 1 and not self._waypoints.berth

    @property
    def docked(self) -> Berth | None:
        return self._waypoints.berth if len(self._waypoints.points) == 1 else None

    def restart(
        self, pose: Pose, avoid: Set[int], unseen_behind: float, cabin: Berth | None = None
    ) -> bool:
        """Begin a lease where the robot stands. False if no way leads from there to its roadmap."""
        if not (start := self._roadmap.start(pose, avoid, cabin)):
            return False
        state, way, cells = start
        self._route.restart(cells, state, state & 3)
        self._waypoints.restart(way)
        self._course = None
        return True

    def drive(self, aim: DriveGoal, observation: Observation) -> Command:
        """The command for this tick."""
        waypoints, route = self._waypoints, self._route
        if (berth := self.docked) and not aim.stays(berth, route):
            self._stays_until = min(self._stays_until, observation.now + _LINGER)
            if route.at + 1 < route.held or observation.now >= self._stays_until:
                waypoints.leave()
        else:
            self._stays_until = math.inf
        waypoints.extend(aim)
        command = None
        while len(waypoints.points) > 1 and not command:
            turning = _is_turn(*waypoints.points[:2])
            if not (command := (self._turn if turning else self._go_straight)(observation)):
                waypoints.pass_next()
        self.driven += waypoints.note_progress()
        self._oscillation.note(command or _STAND)
        return command or _STAND

    def under_way(self, motion: MotionState) -> Segment | None:
        points = self._waypoints.points
        driving = len(points) > 1 and not _is_turn(*points[:2])
        return self._course.under_way(motion) if self._course and driving else None

    def _turn(self, observation: Observation) -> Command | None:
        """None once the next waypoint is passed."""
        first, second, *later = points = self._waypoints.points
        self._course = None
        sense, goal = math.copysign(1.0, second.yaw - first.yaw), second.yaw
        for before, point in zip(points[1:], later):
            if not _is_turn(before, point) or sense * (point.yaw - before.yaw) < 0:
                break
            goal = point.yaw
        middle = (first.yaw + second.yaw) / 2
        measured, predicted = (
            middle + math.remainder(motion.pose[2] - middle, math.tau)
            for motion in (observation.measured, observation.predicted)
        )
        if goal != second.yaw and sense * (measured - second.yaw) > 0:
            return None
        error = min(max(goal - predicted, -_NEARLY_HALF), _NEARLY_HALF)
        return self._align(error, _ALIGNED, observation)

    def _align(self, error: float, tolerance: float, observation: Observation) -> Command | None:
        command = tracking.face(self._limits, 0.0, error, tolerance + self._oscillation.slack)
        return command if any(command) or abs(observation.measured.turn_rate) > _SETTLED else None

    def _go_straight(self, observation: Observation) -> Command | None:
        """None once the next waypoint is passed."""
        first, second, *later = self._waypoints.points
        measured, backwards = observation.measured, is_backwards(first.pose, second.pose)
        if later and not _is_turn(second, later[0]):
            share = _share(second, later[0], measured.pose)
            reverses = is_backwards(second.pose, later[0].pose) != backwards
            still = tracking.is_still(self._base, measured.speed)
            if (0 <= share <= 1 and still) if reverses else share >= 0:
                return None
        end = second
        for point in later:
            if _is_turn(end, point) or is_backwards(end.pose, point.pose) != backwards:
                break
            end = point
        course = self._course_to(first, end, backwards)
        course.advance(measured)
        if course.finished:
            error = math.remainder(end.yaw - observation.predicted.pose[2], math.tau)
            return None if end != second or later else self._align(error, 2 * _ALIGNED, observation)
        top = min(tracking.top_speed(self._base, observation.uncertainty), observation.top_speed)
        return course.drive(measured, observation.predicted, top, self._oscillation.slack)

    def _course_to(self, start: Waypoint, end: Waypoint, backwards: bool) -> Course:
        """Along the line of the robot's yaw, so that an offset at the start is steered away."""
        last = Vertex(end.x, end.y, backwards=backwards)
        if not self._course or self._course.path[-1] != last:
            length = (math.dist(start[:2], end[:2]) + self._base.cell_size) * (1 - 2 * backwards)
            origin = complex(end.x, end.y) - cmath.rect(length, end.yaw)
            path = Vertex(origin.real, origin.imag), last
            self._course = Course(self._base, self._roadmap.site.zones, path, begun=True)
        return self._course

    def lead(self, pose: Pose) -> float:
        return self._waypoints.lead(pose)

    def bend(self, lane: list[int]) -> int:
        return 0
