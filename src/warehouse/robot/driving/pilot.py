"""Drives a robot through the cells that it holds, and lets go of those behind it."""

import math
from collections.abc import Collection, Set
from enum import Enum, auto
from typing import NamedTuple

from warehouse.floor.berths import Berth, snug
from warehouse.floor.grid import NOWHERE, Point, Pose
from warehouse.floor.site import Site
from warehouse.robot.driving import control
from warehouse.robot.driving.control import Command
from warehouse.robot.driving.course import Course, Line
from warehouse.robot.driving.curve import Vertex
from warehouse.robot.driving.driver import Advance, Aim, walk_reserved
from warehouse.robot.driving.footing import footing
from warehouse.robot.driving.hunting import Hunting
from warehouse.robot.driving.lines import Lines, Start, duration
from warehouse.robot.driving.response import Motion
from warehouse.robot.route import Route
from warehouse.settings.hardware import BaseSettings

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


class Sight(NamedTuple):
    """What the robot knows in one tick."""

    measured: Motion
    predicted: Motion
    doubt: float
    top_speed: float
    """That its lidar allows."""
    obstacles: Collection[int]
    unseen_behind: float
    now: float


class Stage(Enum):
    """How far the robot is with its path. `_NEXT_STAGES` has the transitions."""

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
    Stage.FOLLOWING: (Stage.RESTING, Stage.APPROACHING),
    Stage.RESTING: (Stage.APPROACHING,),
    Stage.APPROACHING: (Stage.CORRECTING, Stage.DOCKED),
    Stage.CORRECTING: (Stage.DOCKED,),
    Stage.DOCKED: (),
}
"""From any stage, a new path also leads back to `FOLLOWING`."""


class _Departure(NamedTuple):
    """A robot's wait at the end of a berth, for cells through which to cut short."""

    vertex: int
    """From which a short cut may lead."""
    for_first: float
    for_more: float
    """Until when it waits for a first cell, and for more."""


class Pilot:
    """The line always ends on the centre of a held cell, or at a berth whose cells are all held."""

    def __init__(self, site: Site, base: BaseSettings, route: Route, rounded: bool) -> None:
        self._site, self._base, self._route, self._rounded = site, base, route, rounded
        self._lines, self._limits = Lines(site, base, rounded), control.limits_of(base)
        self._course = Course(base, site.zones, (Vertex(0.0, 0.0),))
        self._trail: tuple[int, ...] = ()
        """The last two cells of the line, or only one if it does not come along the lane."""
        self._earlier: dict[int, tuple[Line, tuple[int, ...]]] = {}
        """For a cell's number: the line and the trail as they were when they ended there."""
        self._berth: Berth | None = None
        """At which the line ends."""
        self._leaving: _Departure | None = None
        self._kept = math.inf
        """No cell from this number on is let go of, as a berth's lie in no order."""
        self._kept_until = -1
        self._stage = Stage.FOLLOWING
        self._hunting = Hunting()
        self.driven = 0

    def _become(self, stage: Stage) -> None:
        assert stage in (self._stage, Stage.FOLLOWING, *_NEXT_STAGES[self._stage])
        self._stage = stage

    @property
    def resting(self) -> bool:
        return self._stage is Stage.RESTING

    @property
    def docked(self) -> Berth | None:
        return self._berth if self._stage is Stage.DOCKED else None

    @property
    def in_berth(self) -> bool:
        """It stands at a berth's place, or has not yet set off from there."""
        return bool(self.docked or self._leaving)

    def restart(self, pose: Pose, avoid: Set[int], unseen_behind: float) -> bool:
        """Begin a lease where the robot stands. False if that is on no part of the floor."""
        if not (berth := footing(self._site, self._base, pose, avoid)):
            return False
        route = self._route
        route.restart((*berth.cells, berth.cell), self._site.floor.heading(pose[2]))
        self._kept, self._kept_until = route.left, route.left + route.at
        self._set_out(berth, pose[:2], unseen_behind)
        return True

    def _set_out(self, berth: Berth, start: Point, unseen_behind: float) -> None:
        route = self._route
        lined_up = berth.yaw is not None and len(berth.way) > 1
        backwards = lined_up and self._lines.may_back_to(berth.way[-2], unseen_behind)
        line = self._lines.out_of(berth, Vertex(*start, route.left + route.at), backwards)
        self._course = Course(self._base, self._site.zones, line)
        self._trail, self._earlier = (berth.cell,), {}
        self._berth = self._leaving = None
        self._become(Stage.FOLLOWING)

    def drive(self, aim: Aim, sight: Sight) -> Command:
        """The command for this tick."""
        self._hunting.note(command := self._command(aim, sight))
        return command

    def _command(self, aim: Aim, sight: Sight) -> Command:
        self._course.advance(sight.measured)
        self._note_progress(sight)
        if self._berth and self._course.finished and not aim.stays(self._berth, self._route):
            self._leave(self._berth, sight)
        if not self._berth:
            self._stop_early(aim, sight)
            self._extend(aim, sight)
        course = self._course
        if course.finished:
            return self._stand(aim, sight)
        if self.resting:
            self._become(Stage.FOLLOWING)
        if not course.begun:
            if (waiting := self._wait_to_leave(aim, sight)) is not None:
                return waiting
            self._back_if_quicker(aim, sight)
        top_speed = min(control.top_speed(self._base, sight.doubt), sight.top_speed)
        return course.drive(sight.measured, sight.predicted, top_speed, self._hunting.slack)

    def _note_progress(self, sight: Sight) -> None:
        route, course = self._route, self._course
        number = course.line[course.heading_for - 1].number
        self.driven += route.come_to(number)
        if not self._berth:
            self._become(Stage.RESTING if course.finished else Stage.FOLLOWING)
        if self.resting or (not self._berth and number > self._kept_until):
            self._kept = math.inf
        elif self._berth and course.finished:
            self._kept = number - len(self._berth.cells) - bool(self._berth.cells)

        def is_clear() -> bool:
            away = route.gap_behind(self._site.floor, sight.measured.pose)
            return away >= snug(self._base) + sight.doubt

        while route.at and route.left < self._kept and (course.finished or is_clear()):
            self._earlier.pop(route.left, None)
            route.release()
        if self.resting and len(course.line) > 1:
            self._course = Course(self._base, self._site.zones, course.line[-1:])
            self._trail, self._earlier, self._leaving = self._trail[-1:], {}, None

    def _leave(self, berth: Berth, sight: Sight) -> None:
        self._set_out(berth, sight.measured.pose[:2], sight.unseen_behind)
        centre, lawful = self._course.line[-1], self._lines.is_lawful(self._course.line[-2:])
        patience = _LINGER if lawful else _LINGER_ONE_WAY
        self._leaving = _Departure(len(self._course.line) - 2, sight.now + patience, math.inf)
        self._kept_until = centre.number

    def _stop_early(self, aim: Aim, sight: Sight) -> None:
        """A stop that comes too late to brake for is passed: the robot drives on, and returns."""
        route, end = self._route, self._course.line[-1].number
        for number, (line, trail) in self._earlier.items() if aim.berth is None else ():
            due = route.left + route.at <= number < end and trail[-1] == aim.halt
            if due and self._course.adopt(line, sight.predicted):
                self._trail = trail
                self._earlier = {n: laid for n, laid in self._earlier.items() if n <= number}
                return

    def _extend(self, aim: Aim, sight: Sight) -> None:
        """Lay the line through all the held cells, or up to the errand's place."""
        route, course = self._route, self._course
        for advance, number in walk_reserved(route, course.line[-1].number, aim):
            renumbered = (*course.line[:-1], course.line[-1]._replace(number=number))
            if advance is Advance.DRIVE:
                self._lay(route.cell(number), number, sight)
            elif advance is Advance.SKIP:
                course.append(renumbered)
            elif aim.berth:
                self._enter(renumbered, aim.berth, sight)

    def _lay(self, cell: int, number: int, sight: Sight) -> None:
        course, cells = self._course, (*self._trail, cell)
        start = self._start(sight)
        for line in self._lines.onward(course.line, cells, number, start, sight.obstacles):
            if course.adopt(line, sight.predicted):
                break
        else:
            course.append(line)
        self._trail = cells[-2:]
        self._earlier[number] = course.line, self._trail

    def _enter(self, line: Line, berth: Berth, sight: Sight) -> None:
        route, course = self._route, self._course
        for way_in in self._lines.into(line, berth, self._start(sight)):
            if course.adopt(way_in, sight.predicted):
                break
        else:
            course.append(way_in)
        self._become(Stage.APPROACHING)
        self._berth, self._kept = berth, min(self._kept, route.left)

    def _start(self, sight: Sight) -> Start:
        route, course = self._route, self._course
        vertex, yaw = course.heading_for - 1, sight.predicted.pose[2]
        if self._leaving and vertex < self._leaving.vertex:  # It will stop there, facing as now.
            vertex = self._leaving.vertex
        elif course.begun:
            return Start(vertex + 1, None, route.cells[: route.held], sight.doubt)
        return Start(vertex, yaw, route.cells[: route.held], sight.doubt)

    def _wait_to_leave(self, aim: Aim, sight: Sight) -> Command | None:
        """Before its last stroke out of a berth, the robot gathers cells to make a short cut."""
        course = self._course
        if not self._leaving or course.stroke.start < self._leaving.vertex:
            return None
        start, for_first, for_more = self._leaving
        here, end = course.line[start], course.line[-1]
        cells = end.number - here.number
        for_more = min(for_more, sight.now + _GATHER) if cells else for_more
        whole = self._berth or cells >= 3 or self._trail[-1] == aim.goal
        if not whole and sight.now < (for_more if cells else for_first):
            self._leaving = _Departure(start, for_first, for_more)
            return self._face((end.x, end.y), sight) if cells else self._wait(aim, sight)
        self._leaving = None
        if course.stroke.start == start and course.line[start + 1].halt:
            ends = self._trail[-1] == aim.goal or aim.goal == NOWHERE
            line = self._lines.cut_short(course.line, self._start(sight), ends)
            if course.adopt(line, sight.predicted) and len(line) == start + 2:
                self._trail = self._trail[-1:]  # It does not come to its end along the lane.
            self._earlier = {}
        return None

    def _back_if_quicker(self, aim: Aim, sight: Sight) -> None:
        """For a short, straight stroke that surely ends in a stop."""
        course, line, span = self._course, self._course.line, self._course.stroke
        start, *stroke = line[span]
        if not self._rounded or stroke[0].backwards:
            return
        stops = stroke[-1].halt or aim.goal in (NOWHERE, self._trail[-1])
        docks = self._berth and self._berth.yaw is not None and span.stop == len(line)
        short = math.dist(start[:2], stroke[-1][:2]) <= _BACKING * self._base.cell_size
        if stops and short and not docks and not any(vertex.rounding for vertex in stroke[:-1]):
            backing = (start, *(v._replace(backwards=True) for v in stroke), *line[span.stop :])
            ways, yaw = (backing, line[span.start :]), sight.predicted.pose[2]
            back, forth = (duration(self._base, way, yaw) for way in ways)
            if back + _WORTH < forth and self._lines.may_back_to(
                stroke[-1][:2], sight.unseen_behind
            ):
                course.adopt((*line[: span.start], *backing), sight.predicted)

    def _stand(self, aim: Aim, sight: Sight) -> Command:
        if berth := self._berth:
            if self.docked is None and self._tries_again(sight):
                return _STAND
            command = _STAND
            if berth.yaw is not None and self.docked is None:
                command = self._turn_to(berth.yaw, _ALIGNED, sight)
            steady = berth.yaw is None or abs(sight.measured.turn_rate) < _ALIGNED
            if command == _STAND and steady:
                self._become(Stage.DOCKED)
            return command
        return self._wait(aim, sight)

    def _tries_again(self, sight: Sight) -> bool:
        """Once, if it has stopped beside its place by more than its doubt explains."""
        end, here = self._course.line[-1], sight.measured.pose[:2]
        if self._stage is Stage.CORRECTING or math.dist(end[:2], here) < _EXACT + 2 * sight.doubt:
            return False
        line = Vertex(*here, end.number), end._replace(backwards=False)
        self._course = Course(self._base, self._site.zones, line)
        self._become(Stage.CORRECTING)
        return True

    def _wait(self, aim: Aim, sight: Sight) -> Command:
        """Meanwhile it turns to its next cell."""
        lane = self._route.lane()
        facing = lane[1] if lane[0] != aim.halt and len(lane) > 1 else aim.facing
        return _STAND if facing == NOWHERE else self._face(self._lines.centre(facing), sight)

    def _face(self, point: Point, sight: Sight) -> Command:
        here = self._course.line[self._course.heading_for - 1]
        direction = math.atan2(point[1] - here.y, point[0] - here.x)
        return self._turn_to(direction, _FACING, sight)

    def _turn_to(self, direction: float, tolerance: float, sight: Sight) -> Command:
        yaw = sight.predicted.pose[2]
        return control.face(self._limits, yaw, direction, tolerance + self._hunting.slack)

    def lead(self, pose: Pose) -> float:
        route, course = self._route, self._course
        points = [pose[:2], *(vertex[:2] for vertex in course.line[course.heading_for :])]
        unlaid = route.left + len(route.cells) - 1 - course.line[-1].number
        return sum(map(math.dist, points, points[1:])) + unlaid * self._site.floor.cell_size

    def bend(self, lane: list[int]) -> int:
        if len(lane) < 3:
            return 0
        arriving, leaving = self._lines.heading(*lane[-3:-1]), self._lines.heading(*lane[-2:])
        turn = (leaving - arriving) % 4
        return (
            (turn + 1) // 2 if turn % 2 and self._lines.may_cut(lane[-2], arriving, leaving) else 0
        )
