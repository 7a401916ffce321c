"""The fleet as shapes for rviz2, in layers. No ROS here."""

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from warehouse.colours import Colour, robot_colour
from warehouse.protocol import PotentialField, TaskStatus, TrafficState
from warehouse.protocol.state import FleetState, RobotState
from warehouse.site.grid.floor import Pose
from warehouse.site.site import Site

Point = tuple[float, float, float]
Tint = tuple[float, float, float, float]

_GREY, _RED, _ORANGE = (0.5, 0.5, 0.5), (0.95, 0.15, 0.15), (1.0, 0.55, 0.0)
_GREEN, _SHUT = (0.1, 0.75, 0.3), (0.85, 0.2, 0.55)
_TRAIL = 150
"""Points in a trail."""


@dataclass(frozen=True)
class MarkerSpec:
    """Describes one rviz2 marker without using ROS."""

    kind: str
    """A type of `visualization_msgs/Marker`."""
    group: str
    size: Point
    tint: Tint
    pose: Pose = (0.0, 0.0, 0.0)
    height: float = 0.0
    text: str = ""
    points: tuple[Point, ...] = ()
    tints: tuple[Tint, ...] = ()
    frame: str = "map"
    time: float = 0.0
    """When its frame is to be looked up; 0 is the latest."""


def _body(robot: RobotState, radius: float, tint: Tint, pose: Pose) -> MarkerSpec:
    """A cylinder, or the footprint's sides and top as triangles."""
    if not robot.footprint:
        size = 2 * radius, 2 * radius, radius
        return MarkerSpec("CYLINDER", "bodies", size, tint, pose, height=radius / 2)
    corners, top, points = list(zip(robot.footprint[::2], robot.footprint[1::2])), radius / 2, []
    for start, end in zip(corners, corners[1:] + corners[:1]):
        points += [(0.0, 0.0, top), (*start, top), (*end, top)]
        points += [
            (*start, 0.0),
            (*end, 0.0),
            (*end, top),
            (*start, 0.0),
            (*end, top),
            (*start, top),
        ]
    return MarkerSpec("TRIANGLE_LIST", "bodies", (1.0, 1.0, 1.0), tint, pose, points=tuple(points))


class Scene:
    """Draws the fleet as shapes for rviz2. Each public method draws one layer."""

    def __init__(self, site: Site, radius: float) -> None:
        self._site, self._floor, self._radius = site, site.floor, radius
        self._numbers: dict[str, int] = {}
        self._trails: dict[str, deque[Point]] = {}
        self.fleet = FleetState()
        self.true_poses: Mapping[str, Pose] = {}
        """From a simulator, which tells them more often than the robots do."""

    def on_fleet(self, fleet: FleetState) -> None:
        self.fleet = fleet

    def on_true_poses(self, poses: Mapping[str, Pose]) -> None:
        """A simulator's poses are drawn in place of those that the robots believe."""
        self.true_poses = poses

    def colour(self, robot: str) -> Colour:
        """A robot keeps its colour. Those of a simulator have the ones that Gazebo shows."""
        for name in (*self.true_poses, robot) if robot not in self._numbers else ():
            self._numbers.setdefault(name, len(self._numbers))
        return robot_colour(self._numbers[robot])

    def _pose(self, robot: RobotState) -> Pose:
        believed = self._site.building.sheet_pose((robot.x, robot.y, robot.yaw), robot.level)
        return self.true_poses.get(robot.name, believed)

    def building(self) -> list[MarkerSpec]:
        """The levels' names, and each door and cabin: green while open, and red if failed."""
        building, known = self._site.building, {each.name: each for each in self.fleet.devices}
        shapes = [
            self._label(
                level.name, max(level.extent, key=lambda corner: corner[1] - corner[0]), 2.0
            )
            for level in building.levels
        ]
        parts: list[tuple[str, str, Sequence[tuple[float, float]]]] = [
            (door.name, "", door.ends) for door in building.doors
        ]
        for lift, cabin in ((each, cabin) for each in building.lifts for cabin in each.cabins):
            level, status = building.levels[cabin.level].name, known.get(lift.name)
            parts.append((lift.name, level, (*cabin.corners, cabin.corners[0])))
            here = f"\n{status.activity}" if status and status.level == level else ""
            shapes.append(self._label(lift.name + here, cabin.frame[:2], 1.0))
        for name, level, points in parts:
            status = known.get(name)
            is_open = status and status.open and level in ("", status.level)
            colour = _GREY if not status else _RED if status.fault else _GREEN if is_open else _SHUT
            line = tuple((x, y, 0.1) for x, y in points)
            size = self._radius / 3, 0.0, 0.0
            shapes.append(MarkerSpec("LINE_STRIP", "devices", size, (*colour, 1.0), points=line))
        return shapes

    def _label(self, text: str, at: tuple[float, float], scale: float) -> MarkerSpec:
        size = 0.0, 0.0, 1.2 * self._radius * scale
        return MarkerSpec(
            "TEXT_VIEW_FACING", "labels", size, (0.05, 0.05, 0.05, 1.0), (*at, 0.0), 0.5, text
        )

    def is_on_first_level(self, robot: str) -> bool:
        """Only there is a localiser's `map` frame the one in which rviz2 shows the sheet."""
        first = {"", *(level.name for level in self._site.building.levels[:1])}
        return all(each.level in first for each in self.fleet.robots if each.name == robot)

    def _tiles(
        self, group: str, tiles: list[tuple[int, Tint]], share: float, height: float
    ) -> list[MarkerSpec]:
        """Flat squares on cells. They are laid out in the grid's frame, which may be turned."""
        if not tiles:
            return []
        floor, (cells, tints) = self._floor, zip(*tiles)
        side = floor.cell_size
        places, (columns, rows) = map(floor.cell, cells), floor.axes
        points = tuple((float(columns.centres[c]), float(-rows.centres[r]), 0.0) for c, r in places)
        size = (share * side, share * side, 0.005)
        return [
            MarkerSpec(
                kind="CUBE_LIST",
                group=group,
                size=size,
                tint=tints[0],
                pose=floor.origin,
                height=height,
                text="",
                points=points,
                tints=tints,
            )
        ]

    def nearest(self, x: float, y: float) -> str:
        distances = {r.name: math.dist((x, y), self._pose(r)[:2]) for r in self.fleet.robots}
        return min(distances, key=distances.__getitem__, default="")

    def robots(self) -> list[MarkerSpec]:
        shapes = []
        for robot in self.fleet.robots:
            x, y, _ = pose = self._pose(robot)
            r = robot.radius or self._radius
            trouble = robot.fault or ("silent" if robot.silent else "stopped" * robot.stopped)
            tint = (*(_RED if trouble else self.colour(robot.name)), 1.0)
            label = f"{robot.name}\n{trouble}" if trouble else robot.name
            shapes += [
                _body(robot, r, tint, pose),
                MarkerSpec(
                    kind="ARROW",
                    group="headings",
                    size=(r, r / 4, r / 4),
                    tint=(0.1, 0.1, 0.1, 1.0),
                    pose=pose,
                    height=1.2 * r,
                ),
                MarkerSpec(
                    kind="TEXT_VIEW_FACING",
                    group="names",
                    size=(0.0, 0.0, 1.2 * r),
                    tint=(0.05, 0.05, 0.05, 1.0),
                    pose=(x, y + 1.7 * r, 0.0),
                    height=3 * r,
                    text=label,
                ),
            ]
        return shapes

    def tasks(self) -> list[MarkerSpec]:
        """The stops still to serve: grey while queued, then small, and large once active."""
        groups: dict[str, list[tuple[Point, Tint]]] = {}
        for task in (
            *self.fleet.tasks,
            *(t for t in self.fleet.recent if t.state == TaskStatus.FAILED),
        ):
            colour = _RED if task.state == TaskStatus.FAILED else _GREY
            if task.robot and task.state != TaskStatus.FAILED:
                colour = self.colour(task.robot)
            pursued = any(robot.task == task.id for robot in self.fleet.robots)
            stops = groups.setdefault(TaskStatus.ACTIVE.value if pursued else task.state, [])
            stops += [
                ((*task.stops[index].on_sheet(self._site).point(self._floor), 0.1), (*colour, 1.0))
                for index in task.left
            ]
        shapes = []
        for state, stops in groups.items():
            size = self._floor.cell_size * (0.5 if state == TaskStatus.ACTIVE else 0.3)
            if stops:
                points, tints = zip(*stops)
                shape = MarkerSpec(
                    kind="SPHERE_LIST",
                    group=state,
                    size=(size,) * 3,
                    tint=tints[0],
                    points=points,
                    tints=tints,
                )
                shapes.append(shape)
        return shapes

    def held(self, traffic: TrafficState) -> list[MarkerSpec]:
        areas = [(holding.cells, self.colour(holding.robot)) for holding in traffic.robots]
        areas += [(self.fleet.closed, _RED), (traffic.obstacles, (0.3, 0.2, 0.1))]
        tiles = [(cell, (*colour, 0.45)) for cells, colour in areas for cell in cells]
        return self._tiles("held", tiles, 0.92, 0.02)

    def trails(self) -> list[MarkerSpec]:
        """Each call adds the robots' present places."""
        shapes, before, self._trails = [], self._trails, {}
        for robot in self.fleet.robots:
            trail = self._trails[robot.name] = before.get(robot.name, deque(maxlen=_TRAIL))
            point = (*self._pose(robot)[:2], 0.05)
            if (
                trail
                and len({self._site.building.number_at(*at[:2]) for at in (point, trail[-1])}) > 1
            ):
                trail.clear()
            if not trail or math.dist(point, trail[-1]) > self._radius / 2:
                trail.append(point)
            if len(trail) > 1:
                size, tint = (self._radius / 5, 0.0, 0.0), (*self.colour(robot.name), 0.9)
                shapes.append(
                    MarkerSpec(
                        kind="LINE_STRIP", group="trails", size=size, tint=tint, points=tuple(trail)
                    )
                )
        return shapes

    def potential(self, field: PotentialField) -> list[MarkerSpec]:
        """Bright where the potential is low. Excited cells carry an orange dot."""
        ranks = {value: rank for rank, value in enumerate(sorted(set(field.potentials)))}
        tiles = []
        for cell, value in zip(field.cells, field.potentials):
            low = 1 - ranks[value] / len(ranks)
            tiles.append((cell, (0.25 + 0.5 * low, 0.2, 0.9 - 0.2 * low, 0.08 + 0.4 * low * low)))
        excited = [c for c, factor in zip(field.cells, field.excitations) if factor > 1.001]
        dots = [(cell, (*_ORANGE, 1.0)) for cell in excited]
        return self._tiles("potential", tiles, 1.0, 0.01) + self._tiles("excited", dots, 0.25, 0.04)

    def scan(
        self, robot: str, frame: str, time: float, returns: Iterable[tuple[float, float]]
    ) -> list[MarkerSpec]:
        points = tuple((x, y, 0.0) for x, y in returns)
        size, tint = (self._radius / 4,) * 3, (*self.colour(robot), 1.0)
        shape = MarkerSpec(
            kind="POINTS",
            group="scans",
            size=size,
            tint=tint,
            points=points,
            frame=frame,
            time=time,
        )
        return [shape] if points else []
