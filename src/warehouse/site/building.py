"""A site's levels, doors and lifts.

The levels' maps lie side by side on one sheet, so that one grid covers them all, and a robot plans
and reserves on a level as it does on a site with none. Everything here is in the sheet's frame,
which is the first level's own. Users and localisers speak of each level in that level's frame.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.errors import InputError
from warehouse.settings.shape import Shape
from warehouse.site.frames import IDENTITY, compose, invert, moved
from warehouse.site.grid.floor import Point, Pose
from warehouse.site.polygons import as_polygon, point_gap, polygon_gap
from warehouse.site.room import STEP
from warehouse.words import keyword

_LEAF = 0.02
"""Half the thickness of a door, in metres."""
_MARGIN = 0.6
"""The share of its clearance within which a robot counts as touching a door."""


@dataclass(frozen=True)
class Level:
    """Names one level, and says where its map lies on the sheet."""

    name: str
    frame: tuple[float, float, float] = IDENTITY
    extent: tuple[tuple[float, float], ...] = ()
    """The corners of its map, anticlockwise."""
    map_id: str = ""
    """What VDA 5050 vehicles call it, if not by its name."""

    def to_sheet(self, place: tuple[float, ...]) -> tuple[float, ...]:
        return moved(self.frame, place)

    def to_own(self, place: tuple[float, ...]) -> tuple[float, ...]:
        return moved(invert(self.frame), place)

    def own_pose(self, pose: Pose) -> Pose:
        return pose if self.frame == IDENTITY else compose(invert(self.frame), pose)


_ONLY_LEVEL = Level("")


@dataclass(frozen=True)
class Door:
    """Describes an automatic door, which the map shows open."""

    name: str
    ends: tuple[tuple[float, float], tuple[float, float]]
    seconds: float

    @cached_property
    def leaf(self) -> Array:
        """The thin polygon that it fills while it is shut."""
        start, end = (complex(*point) for point in self.ends)
        left = 1j * _LEAF * (end - start) / abs(end - start)
        return np.array([start - left, end - left, end + left, start + left])

    @cached_property
    def middle(self) -> Point:
        (x, y), (to_x, to_y) = self.ends
        return (x + to_x) / 2, (y + to_y) / 2


@dataclass(frozen=True)
class Cabin:
    """Describes where a lift's cabin stands on one level."""

    level: int
    corners: tuple[tuple[float, float], ...]
    """Anticlockwise."""
    front: float
    """The yaw in which the same side of the cabin faces on every level."""
    exit: float
    """The yaw in which a robot leaves it here."""

    @cached_property
    def polygon(self) -> Array:
        return as_polygon(self.corners)

    @cached_property
    def frame(self) -> Pose:
        centre = complex(self.polygon.mean())
        return centre.real, centre.imag, self.front

    @cached_property
    def ends(self) -> tuple[Point, Point]:
        """Of the side that has its door."""
        sides = zip(self.corners, self.corners[1:] + self.corners[:1])
        out = cmath.exp(1j * self.exit)
        return max(sides, key=lambda side: ((complex(*side[0]) + complex(*side[1])) / out).real)

    def outside(self, metres: float) -> Point:
        """Return the point that lies so far in front of its door."""
        centre, out = complex(*self.frame[:2]), cmath.exp(1j * self.exit)
        point = centre + out * (float(((self.polygon - centre) / out).real.max()) + metres)
        return point.real, point.imag


@dataclass(frozen=True)
class Lift:
    """Describes a lift, which carries one robot at a time."""

    name: str
    seconds: float
    """From doors open to doors open."""
    cabins: tuple[Cabin, ...]

    def cabin(self, level: int) -> Cabin | None:
        return next((cabin for cabin in self.cabins if cabin.level == level), None)

    def carried(self, pose: Pose, start: int, end: int) -> Pose:
        """Return where a pose in the cabin is after a ride between two of its levels."""
        before, after = self.cabin(start), self.cabin(end)
        assert before
        assert after
        return compose(after.frame, compose(invert(before.frame), pose))

    def passengers(self, poses: Sequence[Pose], start: int, end: int) -> dict[int, Pose]:
        """Return the numbers of those poses that are in the cabin, and each one after the ride."""
        cabin = self.cabin(start)
        assert cabin
        inside = (
            n for n, (x, y, _) in enumerate(poses) if point_gap(cabin.polygon, x + 1j * y) < 0
        )
        return {number: self.carried(poses[number], start, end) for number in inside}


class InCabin(NamedTuple):
    """Says which cabin a robot touches, and whether all of it is clear of that cabin's door."""

    lift: int
    level: int
    wholly: bool


def _outline(shape: Shape, pose: Pose) -> tuple[Array, float]:
    """The polygon that a robot covers, and the radius round that."""
    centre = complex(pose[0], pose[1])
    if not shape.corners:
        return np.array([centre]), shape.radius
    return centre + as_polygon(shape.corners) * cmath.exp(1j * pose[2]), 0.0


def gap_to(polygon: Array, shape: Shape, pose: Pose) -> float:
    """Return the metres between a robot and a convex polygon; 0 or less if they overlap."""
    outline, radius = _outline(shape, pose)
    return (
        polygon_gap(polygon, outline) if shape.corners else point_gap(polygon, outline[0]) - radius
    )


def depth_in(polygon: Array, shape: Shape, pose: Pose) -> float:
    """Return the metres by which all of a robot is inside a convex polygon; else below 0."""
    outline, radius = _outline(shape, pose)
    return -max(point_gap(polygon, point) for point in outline) - radius


def _dense(way: Sequence[Pose], radius: float) -> Array:
    """[pose]: so near to each other that no point within `radius` of the centre jumps far."""
    parts = [np.array(way[:1], float)]
    for start, end in pairwise(way):
        travel = math.dist(start[:2], end[:2]) + abs(end[2] - start[2]) * radius
        parts.append(np.linspace(start, end, math.ceil(travel / STEP) + 2))
    return np.concatenate(parts)


@kernel
def _comes_within(polygon: Array, body: Array, poses: Array, gap: float) -> bool:
    for x, y, yaw in poses:
        placed = complex(x, y) + body * cmath.exp(1j * yaw)
        if (polygon_gap(polygon, placed) if len(body) > 1 else point_gap(polygon, placed[0])) < gap:
            return True
    return False


@dataclass(frozen=True)
class Building:
    """Holds a site's levels, doors and lifts. The default has one level, with no name."""

    levels: tuple[Level, ...] = ()
    doors: tuple[Door, ...] = ()
    lifts: tuple[Lift, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.levels or self.doors)

    @property
    def devices(self) -> tuple[Door | Lift, ...]:
        return *self.doors, *self.lifts

    def device_called(self, name: str) -> Door | Lift:
        """Return the door or lift of that name, in any letter case, or raise InputError."""
        for device in self.devices:
            if keyword(device.name) == keyword(name):
                return device
        known = ", ".join(device.name for device in self.devices[:12]) or "none"
        raise InputError(f"the site has no door or lift {name!r}; it has {known}")

    def level_called(self, name: str) -> Level:
        """Return the level of that name, or raise InputError. One of several must be named."""
        if not name and len(self.levels) < 2:
            return self.levels[0] if self.levels else _ONLY_LEVEL
        for level in self.levels:
            if keyword(level.name) == keyword(name):
                return level
        if not self.levels:
            raise InputError(f"the site has no levels, so it has none called {name!r}")
        cause = f"the site has no level {name!r}" if name else "its level must be given"
        raise InputError(f"{cause}; choose from {', '.join(each.name for each in self.levels)}")

    def successor(self, level: Level) -> Level:
        """Return the level that was this one before an edit of the site, or raise InputError.

        A site that gains levels keeps its map as the first, and one that loses them the first's.
        """
        if not (level.name and self.levels) and level.frame == IDENTITY:
            return self.levels[0] if self.levels else _ONLY_LEVEL
        return self.level_called(level.name)

    @cached_property
    def _extents(self) -> list[Array]:
        return [as_polygon(level.extent) for level in self.levels]

    def number_at(self, x: float, y: float) -> int:
        """Return the number of the level on whose map, or nearest to it, a point lies."""
        if len(self.levels) < 2:
            return 0
        gaps = [point_gap(extent, complex(x, y)) for extent in self._extents]
        return gaps.index(min(gaps))

    def level_at(self, x: float, y: float) -> Level:
        return self.levels[self.number_at(x, y)] if self.levels else _ONLY_LEVEL

    def sheet_pose(self, pose: Pose, level: str) -> Pose:
        """Return on the sheet a pose on the level of that name; as it is, if there is none such."""
        return next((compose(own.frame, pose) for own in self.levels if own.name == level), pose)

    def own_pose(self, pose: Pose) -> Pose:
        """Return a pose on the sheet in the frame of the level on which it lies."""
        return self.level_at(pose[0], pose[1]).own_pose(pose)

    @cached_property
    def _door_circles(self) -> tuple[Array, Array]:
        middles = np.array([complex(*door.middle) for door in self.doors])
        return middles, np.array([math.dist(*door.ends) / 2 for door in self.doors])

    def doors_near(self, x: float, y: float, metres: float) -> list[int]:
        """Return the numbers of at least all the doors within so many metres of a point."""
        middles, halves = self._door_circles
        return np.flatnonzero(np.abs(middles - complex(x, y)) < halves + metres).tolist()

    def doors_touched(self, shape: Shape, way: Sequence[Pose]) -> tuple[int, ...]:
        """Return the doors that a robot touches on its way through these poses.

        Their yaws have no jump.
        """
        if not self.doors:
            return ()
        reach = max(math.dist(way[0][:2], pose[:2]) for pose in way) + shape.radius
        near = self.doors_near(*way[0][:2], reach + shape.clearance + _LEAF)
        if not near:
            return ()
        poses, (body, radius) = (
            _dense(way, shape.radius * bool(shape.corners)),
            _outline(shape, IDENTITY),
        )
        gap = radius + _MARGIN * shape.clearance
        return tuple(n for n in near if _comes_within(self.doors[n].leaf, body, poses, gap))

    @cached_property
    def _cabin_circles(self) -> list[tuple[int, Cabin, float]]:
        return [
            (number, cabin, max(math.dist(cabin.frame[:2], corner) for corner in cabin.corners))
            for number, lift in enumerate(self.lifts)
            for cabin in lift.cabins
        ]

    def cabin_touched(self, shape: Shape, pose: Pose) -> InCabin | None:
        for lift, cabin, radius in self._cabin_circles:
            near = math.dist(cabin.frame[:2], pose[:2]) < radius + shape.radius
            if near and gap_to(cabin.polygon, shape, pose) <= 0:
                wholly = depth_in(cabin.polygon, shape, pose) >= _MARGIN * shape.clearance
                return InCabin(lift, cabin.level, wholly)
        return None

    def moving_parts(self, x: float, y: float, metres: float) -> list[Array]:
        """Return the polygons of the doors and cabins near a point, which the map shows empty."""
        cabins = (
            cabin.polygon
            for _, cabin, radius in self._cabin_circles
            if math.dist(cabin.frame[:2], (x, y)) < radius + metres
        )
        return [*(self.doors[number].leaf for number in self.doors_near(x, y, metres)), *cabins]
