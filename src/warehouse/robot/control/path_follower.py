"""Drives a robot through the cells that it holds, and lets go of those behind it."""

import math
from collections.abc import Collection, Set
from enum import Enum, auto
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from warehouse.robot.control import tracking
from warehouse.robot.control.base_response import MotionState
from warehouse.robot.control.course import Course, Polyline, Segment
from warehouse.robot.control.curve import Vertex
from warehouse.robot.control.driver import Advance, DriveGoal, walk_reserved
from warehouse.robot.control.oscillation import OscillationDetector
from warehouse.robot.control.path_shapes import PathShapes, ShortCutStart, duration
from warehouse.robot.control.start_cells import start_cells
from warehouse.robot.control.tracking import Command
from warehouse.robot.navigation.route import Route
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Berth, snug
from warehouse.site.grid.floor import NOWHERE, Point, Pose
from warehouse.site.roadmap.hops import Hop
from warehouse.site.site import Site

_STAND = 0.0, 0.0
_FACING, _ALIGNED = 0.05, 0.02
"""Radians within which a robot faces its next cell, and a place's yaw."""
_EXACT = 0.04
"""Metres within which a robot stands at a place."""
_GATHER, _LINGER, _LINGER_ONE_WAY = 0.25, 1.2, 10.0
"""Seconds for which a robot that leaves a berth waits for more cells of its way, and for a first
one. Then it goes back to the centre, since others may wait for the berth's cells."""
_WORTH = 0.2
"""Seconds that backing must save."""
_BACKING = 2.5
"""Cells that a robot sets out to drive backwards, at most."""


class Observation(NamedTuple):
    """Holds what the path follower knows in one tick: pose, speed limit and obstacles."""

    measured: MotionState
    predicted: MotionState
    uncertainty: float
    top_speed: float
    """That its lidar allows."""
    obstacles: Collection[int]
    unseen_behind: float
    now: float


class FollowerStage(Enum):
    """Names how far the robot is with its path. `_NEXT_STAGES` has the transitions."""

    FOLLOWING = auto()
    """It drives, or is about to, along a path that ends on a cell's centre."""
    RESTING = auto()
    """It stands on the centre at which the path ends."""
    APPROACHING = auto()
    """The path ends at a berth, and the robot is not yet there."""
    CORRECTING = auto()
    """It has stopped beside the berth's place, and tries once more."""
    DOCKED = auto()
    """It stands at the berth's place."""


_NEXT_STAGES = {
    FollowerStage.FOLLOWING: (FollowerStage.RESTING, FollowerStage.APPROACHING),
    FollowerStage.RESTING: (FollowerStage.APPROACHING,),
    FollowerStage.APPROACHING: (FollowerStage.CORRECTING, FollowerStage.DOCKED),
    FollowerStage.CORRECTING: (FollowerStage.DOCKED,),
    FollowerStage.DOCKED: (),
}
"""From any stage, a new path also leads back to `FOLLOWING`."""


class _Departure(NamedTuple):
    """Says how long a robot waits at a berth for the cells that let it leave by a short cut."""

    vertex: int
    """From which a short cut may lead."""
    for_first: float
    for_more: float
    """Until when it waits for a first cell, and for more."""


class PathFollower:
    """Lays a smooth path through the cells that a robot holds, and drives along it.

    The path always ends on the centre of a held cell, or at a berth whose cells are all held.
    """

    def __init__(
        self, site: Site, base: BaseSettings, route: Route, rounded: bool, play: float = 0.0
    ) -> None:
        self._site, self._base, self._route, self._rounded = site, base, route, rounded
        self._shapes, self._limits = PathShapes(site, base, rounded, play), tracking.limits_of(base)
        self._course = Course(base, site.zones, (Vertex(0.0, 0.0),))
        self._trail: tuple[int, ...] = ()
        """The last two cells of the path, or only one if it does not come along the lane."""
        self._earlier: dict[int, tuple[Polyline, tuple[int, ...]]] = {}
        """For a cell's number: the path and the trail as they were when they ended there."""
        self._berth: Berth | None = None
        """At which the path ends."""
        self._leaving: _Departure | None = None
        self._kept = math.inf
        """No cell from this number on is let go of, as a berth's lie in no order."""
        self._kept_until = -1
        self._stage = FollowerStage.FOLLOWING
        self._oscillation = OscillationDetector()
        self.driven = 0.0

    def _become(self, stage: FollowerStage) -> None:
        if stage is not self._stage:
            assert stage in (FollowerStage.FOLLOWING, *_NEXT_STAGES[self._stage])
            self._stage = stage

    @property
    def resting(self) -> bool:
        return self._stage is FollowerStage.RESTING

    @property
    def laid(self) -> int:
        return self._course.path[-1].number

    @property
    def docked(self) -> Berth | None:
        return self._berth if self._stage is FollowerStage.DOCKED else None

    @property
    def in_berth(self) -> bool:
        """It stands at a berth's place, or has not yet set off from there."""
        return bool(self.docked or self._leaving)

    def restart(
        self, pose: Pose, avoid: Set[int], unseen_behind: float, cabin: Berth | None = None
    ) -> bool:
        """Begin a lease where the robot stands. False if that is on no part of the floor."""
        if not (berth := start_cells(self._site, self._base, pose, avoid, cabin)):
            return False
        route = self._route
        route.restart(berth.cells, berth.node, self._site.floor.heading(pose[2]))
        self._kept, self._kept_until = route.left, route.left + route.at
        self._set_out(berth, pose[:2], unseen_behind)
        return True

    def _set_out(self, berth: Berth, start: Point, unseen_behind: float) -> None:
        route = self._route
        lined_up = berth.yaw is not None and len(berth.way) > 1
        backwards = lined_up and self._shapes.may_back_to(berth.way[-2], unseen_behind)
        path = self._shapes.out_of(berth, Vertex(*start, route.left + route.at), backwards)
        self._course = Course(self._base, self._site.zones, path)
        self._trail, self._earlier = (berth.node,), {}
        self._berth = self._leaving = None
        self._become(FollowerStage.FOLLOWING)

    def drive(self, aim: DriveGoal, observation: Observation) -> Command:
        """The command for this tick."""
        self._oscillation.note(command := self._command(aim, observation))
        return command

    def under_way(self, motion: MotionState) -> Segment | None:
        return self._course.under_way(motion)

    def _command(self, aim: DriveGoal, observation: Observation) -> Command:
        self._course.advance(observation.measured)
        self._note_progress(observation)
        if aim.hop and self._course.finished:
            if not self._take_hop(aim, aim.hop, observation):
                return _STAND if aim.hop.backs_out else self._face(aim.hop.way[0], observation)
        elif self._berth and self._course.finished and not aim.stays(self._berth, self._route):
            self._leave(self._berth, observation)
        if not self._berth:
            self._stop_early(aim, observation)
            self._extend(aim, observation)
        course = self._course
        if course.finished:
            return self._stand(aim, observation)
        if self.resting:
            self._become(FollowerStage.FOLLOWING)
        if not course.begun:
            if (waiting := self._wait_to_leave(aim, observation)) is not None:
                return waiting
            self._back_if_quicker(aim, observation)
            course.choose_set_off(partial(self._shapes.set_off, self._start(observation)))
        top_speed = min(
            tracking.top_speed(self._base, observation.uncertainty), observation.top_speed
        )
        return course.drive(
            observation.measured, observation.predicted, top_speed, self._oscillation.slack
        )

    def _note_progress(self, observation: Observation) -> None:
        route, course = self._route, self._course
        number = course.path[course.heading_for - 1].number
        self.driven += route.come_to(number)
        if not self._berth:
            self._become(FollowerStage.RESTING if course.finished else FollowerStage.FOLLOWING)
        if self.resting or (not self._berth and number > self._kept_until):
            self._kept = math.inf
        elif self._berth and course.finished:
            self._kept = number - len(self._berth.cells) - bool(self._berth.cells)

        def is_clear() -> bool:
            away = route.gap_behind(self._site.floor, observation.measured.pose)
            return away >= snug(self._base) + observation.uncertainty

        while route.at and route.left < self._kept and (course.finished or is_clear()):
            self._earlier.pop(route.left, None)
            route.release()
        if self.resting and len(course.path) > 1:
            self._course = Course(self._base, self._site.zones, course.path[-1:])
            self._trail, self._earlier, self._leaving = self._trail[-1:], {}, None

    def _take_hop(self, aim: DriveGoal, hop: Hop, observation: Observation) -> bool:
        route = self._route
        if not aim.berth or (number := aim.granted_hop(route)) is None:
            return False
        start = Vertex(*observation.measured.pose[:2], route.left + route.at)
        path = [start, *(Vertex(*point, start.number, halt=True) for point in hop.way)]
        if hop.backs_out and self._shapes.may_back_to(hop.way[0], observation.unseen_behind):
            path[1] = path[1]._replace(backwards=True)
        path[-1] = path[-1]._replace(number=number)
        self._course = Course(self._base, self._site.zones, tuple(path))
        self._trail, self._earlier, self._leaving = (aim.berth.node,), {}, None
        self._become(FollowerStage.FOLLOWING)
        self._become(FollowerStage.APPROACHING)
        self._berth, self._kept = aim.berth, route.left
        return True

    def _leave(self, berth: Berth, observation: Observation) -> None:
        self._set_out(berth, observation.measured.pose[:2], observation.unseen_behind)
        centre, lawful = self._course.path[-1], self._shapes.is_lawful(self._course.path[-2:])
        patience = _LINGER if lawful else _LINGER_ONE_WAY
        self._leaving = _Departure(len(self._course.path) - 2, observation.now + patience, math.inf)
        self._kept_until = centre.number

    def _stop_early(self, aim: DriveGoal, observation: Observation) -> None:
        """A stop that comes too late to brake for is passed: the robot drives on, and returns."""
        route, end = self._route, self._course.path[-1].number
        for number, (path, trail) in self._earlier.items() if aim.berth is None else ():
            due = route.left + route.at <= number < end and trail[-1] == aim.halt
            if due and self._course.adopt(path, observation.predicted):
                self._trail = trail
                self._earlier = {n: laid for n, laid in self._earlier.items() if n <= number}
                return

    def _extend(self, aim: DriveGoal, observation: Observation) -> None:
        """Lay the path through all the held cells, or up to the destination."""
        route, course = self._route, self._course
        for advance, number in walk_reserved(route, course.path[-1].number, aim):
            renumbered = (*course.path[:-1], course.path[-1]._replace(number=number))
            if advance is Advance.DRIVE:
                self._lay(route.cell(number), number, observation)
            elif advance is Advance.SKIP:
                course.append(renumbered)
            elif aim.berth:
                self._enter(renumbered, aim.berth, observation)

    def _lay(self, cell: int, number: int, observation: Observation) -> None:
        course, cells = self._course, (*self._trail, cell)
        start = self._start(observation)
        for path in self._shapes.onward(course.path, cells, number, start, observation.obstacles):
            if course.adopt(path, observation.predicted):
                break
        else:
            course.append(path)
        self._trail = cells[-2:] if self._site.floor.apart(*cells[-2:]) == 1 else (cell,)
        self._earlier[number] = course.path, self._trail

    def _enter(self, path: Polyline, berth: Berth, observation: Observation) -> None:
        route, course = self._route, self._course
        for way_in in self._shapes.into(path, berth, self._start(observation)):
            if course.adopt(way_in, observation.predicted):
                break
        else:
            course.append(way_in)
        self._become(FollowerStage.APPROACHING)
        self._berth, self._kept = berth, min(self._kept, route.left)

    def _start(self, observation: Observation) -> ShortCutStart:
        route, course = self._route, self._course
        vertex, yaw = course.heading_for - 1, observation.predicted.pose[2]
        if self._leaving and vertex < self._leaving.vertex:  # It will stop there, facing as now.
            vertex = self._leaving.vertex
        elif course.begun:
            return ShortCutStart(
                vertex + 1, None, route.cells[: route.held], observation.uncertainty
            )
        return ShortCutStart(vertex, yaw, route.cells[: route.held], observation.uncertainty)

    def _wait_to_leave(self, aim: DriveGoal, observation: Observation) -> Command | None:
        """Before its last segment out of a berth, the robot gathers cells to make a short cut."""
        course = self._course
        if not self._leaving or course.segment.start < self._leaving.vertex:
            return None
        start, for_first, for_more = self._leaving
        here, end = course.path[start], course.path[-1]
        cells = end.number - here.number
        for_more = min(for_more, observation.now + _GATHER) if cells else for_more
        whole = self._berth or cells >= 3 or self._trail[-1] == aim.goal
        if not whole and observation.now < (for_more if cells else for_first):
            self._leaving = _Departure(start, for_first, for_more)
            return (
                self._face((end.x, end.y), observation) if cells else self._wait(aim, observation)
            )
        self._leaving = None
        if course.segment.start == start and course.path[start + 1].halt:
            ends = aim.goal in (self._trail[-1], NOWHERE) or len(self._trail) == 1
            path = self._shapes.cut_short(course.path, self._start(observation), ends)
            if course.adopt(path, observation.predicted) and len(path) == start + 2:
                self._trail = self._trail[-1:]  # It does not come to its end along the lane.
            self._earlier = {}
        return None

    def _back_if_quicker(self, aim: DriveGoal, observation: Observation) -> None:
        """For a short, straight segment that surely ends in a stop."""
        course, path, span = self._course, self._course.path, self._course.segment
        start, *segment = path[span]
        if not self._rounded or segment[0].backwards:
            return
        stops = segment[-1].halt or aim.goal in (NOWHERE, self._trail[-1])
        docks = self._berth and self._berth.yaw is not None and span.stop == len(path)
        short = math.dist(start[:2], segment[-1][:2]) <= _BACKING * self._base.cell_size
        if stops and short and not docks and not any(vertex.rounding for vertex in segment[:-1]):
            backing = (start, *(v._replace(backwards=True) for v in segment), *path[span.stop :])
            ways, yaw = (backing, path[span.start :]), observation.predicted.pose[2]
            back, forth = (duration(self._base, way, yaw) for way in ways)
            if back + _WORTH < forth and self._shapes.may_back_to(
                segment[-1][:2], observation.unseen_behind
            ):
                course.adopt((*path[: span.start], *backing), observation.predicted)

    def _stand(self, aim: DriveGoal, observation: Observation) -> Command:
        if berth := self._berth:
            if self.docked is None and self._tries_again(observation):
                return _STAND
            command = _STAND
            if berth.yaw is not None and self.docked is None:
                command = self._turn_to(berth.yaw, _ALIGNED, observation)
            steady = berth.yaw is None or abs(observation.measured.turn_rate) < _ALIGNED
            if command == _STAND and steady:
                self._become(FollowerStage.DOCKED)
            return command
        return self._wait(aim, observation)

    def _tries_again(self, observation: Observation) -> bool:
        """Once, if it has stopped beside its place by more than its uncertainty explains."""
        end, here = self._course.path[-1], observation.measured.pose[:2]
        if (
            self._stage is FollowerStage.CORRECTING
            or math.dist(end[:2], here) < _EXACT + 2 * observation.uncertainty
        ):
            return False
        path = Vertex(*here, end.number), end._replace(backwards=False)
        self._course = Course(self._base, self._site.zones, path)
        self._become(FollowerStage.CORRECTING)
        return True

    def _wait(self, aim: DriveGoal, observation: Observation) -> Command:
        """Meanwhile it turns to its next cell."""
        lane = self._route.lane()
        facing = lane[1] if lane[0] != aim.halt and len(lane) > 1 else aim.facing
        return _STAND if facing == NOWHERE else self._face(self._shapes.centre(facing), observation)

    def _face(self, point: Point, observation: Observation) -> Command:
        here = self._course.path[self._course.heading_for - 1]
        direction = math.atan2(point[1] - here.y, point[0] - here.x)
        return self._turn_to(direction, _FACING, observation)

    def _turn_to(self, direction: float, tolerance: float, observation: Observation) -> Command:
        yaw = observation.predicted.pose[2]
        return tracking.face(self._limits, yaw, direction, tolerance + self._oscillation.slack)

    def lead(self, pose: Pose) -> float:
        route, course = self._route, self._course
        points = [pose[:2], *(vertex[:2] for vertex in course.path[course.heading_for :])]
        unlaid = route.left + len(route.cells) - 1 - course.path[-1].number
        return sum(map(math.dist, points, points[1:])) + unlaid * self._site.floor.cell_size

    def bend(self, lane: list[int]) -> int:
        if len(lane) < 3 or {self._site.floor.apart(*pair) for pair in pairwise(lane[-3:])} != {1}:
            return 0
        arriving, leaving = self._shapes.heading(*lane[-3:-1]), self._shapes.heading(*lane[-2:])
        turn = (leaving - arriving) % 4
        return (
            (turn + 1) // 2 if turn % 2 and self._shapes.may_cut(lane[-2], arriving, leaving) else 0
        )
