"""From scans to cells: what is blocked, and where other robots are."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.robot.localisation.scan_match import tolerance_of
from warehouse.robot.perception.scan import Beams
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Axis, Pose
from warehouse.site.polygons import as_polygon, point_gap
from warehouse.site.room import room
from warehouse.site.site import Site

_UNSEEN, _CLEAR, _HIT = 0, 1, 2
_IN_SIGHT = 2.0
_LEVER = 0.7
"""Metres from the robot at which a pose's heading misplaces a thing as much as its position."""
_ABSENCE = 1.2
"""Seconds without a hit after which a thing has gone, if the lidar sees through its cell."""


class _Sizes(NamedTuple):
    """Holds the distances, in metres, by which lidar returns are assigned to cells."""

    body: float
    reach: float
    """To each side of a lane's middle."""
    depth: float
    """A return counts for the cell that lies this far behind the surface."""
    cell: float


@lean_kernel
def _number(axis: Axis, guess: int, metres: float) -> int:
    """The column or row of a point, searched from one nearby. -1 beyond the grid."""
    if not axis.edges[0] <= metres < axis.edges[-1]:
        return -1
    while metres < axis.edges[guess]:
        guess -= 1
    while metres >= axis.edges[guess + 1]:
        guess += 1
    return guess


@lean_kernel
def _in_lane(known: Array, c: int, r: int, x: float, y: float, reach: float) -> bool:
    """Whether a robot would sweep a point so far from a centre, there or on the way to the next."""
    if x * x + y * y < reach * reach:
        return True
    if abs(x) > abs(y):
        c, aside = c + (1 if x > 0 else -1), abs(y)
    else:
        r, aside = r + (1 if y > 0 else -1), abs(x)
    return aside < reach and 0 <= r < known.shape[0] and 0 <= c < known.shape[1] and known[r, c]


@kernel
def _survey(
    known: Array, axes: tuple, frame: tuple, beams: tuple, sizes: _Sizes, window: Array
) -> Array:
    """Mark the cells of a window round the robot as hit, or as seen through. Return those hit."""
    (columns, rows), (x, y, hit), half = axes, beams, len(window) // 2
    col, row, right, down, angle, uncertainty = frame
    cos, sin, stride = math.cos(angle), math.sin(angle), sizes.cell / 4
    window[:] = _UNSEEN
    for beam in range(len(x)):
        length, c, r = math.hypot(x[beam], y[beam]), col, row
        if length <= sizes.body:
            continue
        dx, dy = (x[beam] * cos + y[beam] * sin) / length, (x[beam] * sin - y[beam] * cos) / length
        slack = uncertainty * (
            1 + length / _LEVER
        )  # By so much the walls may seem to be in the lanes.
        for step in range(1, 4 * half):
            ended = step * stride >= length
            along = length + sizes.depth + min(slack, sizes.depth) if ended else step * stride
            c, r = _number(columns, c, right + dx * along), _number(rows, r, down + dy * along)
            i, j = r - row + half, c - col + half
            if min(c, r, i, j) < 0 or max(i, j) >= len(window):
                break
            off_x, off_y = (
                right + dx * along - columns.centres[c],
                down + dy * along - rows.centres[r],
            )
            if ended:
                reach = max(sizes.reach - slack, sizes.body / 2)
                if hit[beam] and _in_lane(known, c, r, off_x, off_y, reach):
                    window[i, j] = _HIT
                break
            if window[i, j] == _UNSEEN and off_x**2 + off_y**2 < (sizes.cell / 5) ** 2:
                window[i, j] = _CLEAR
    window[half, half] = _CLEAR
    hits, count = np.empty(window.size, np.int64), 0
    for i in range(len(window)):
        for j in range(len(window)):
            if window[i, j] == _HIT:
                hits[count], count = (i + row - half) * known.shape[1] + j + col - half, count + 1
    return hits[:count]


@kernel
def _drop_near(polygon: Array, points: Array, slack: Array, hit: Array) -> None:
    for beam in range(len(hit)):
        hit[beam] = hit[beam] and point_gap(polygon, points[beam]) > slack[beam]


class Perception:
    """Works out from scans which cells are blocked, and where other robots are."""

    def __init__(self, site: Site, settings: Settings) -> None:
        floor, base = site.floor, settings.base
        self._floor, self._walls, self._shape = floor, site.walls, base.shape
        self._building = site.building
        self._large = not base.shape.fits_cell(floor.cell_size)
        """It drives off the cells' lanes, so anything that is not on the map blocks its cell."""
        self._polygon = as_polygon(base.shape.corners)
        self._sizes = _Sizes(
            body=0.0 if self._large else base.radius,
            reach=math.inf if self._large else base.radius + 0.5 * base.clearance,
            depth=0.6 * base.clearance,
            cell=float(floor.cell_size),
        )
        self._half = settings.planner.sensing_range + base.shape.overhang(floor.cell_size)
        self._window = np.zeros((2 * self._half + 1,) * 2, np.int8)
        self._patience = settings.robot.obstacle_patience
        self._stays: dict[int, tuple[float, float]] = {}
        """Since when something has been seen in a cell, and until when."""
        self.obstacles: dict[int, float] = {}
        """Cells that the robot has seen blocked, and when it last did."""
        self._cleared: dict[int, float] = {}
        self.robots: list[int] = []
        """Cells in which the last scan showed another robot."""

    def look(
        self,
        pose: Pose,
        uncertainty: float,
        beams: Beams,
        known: Array,
        others: set[int],
        now: float,
    ) -> None:
        """Take a scan. A return in a cell that `others` hold is a robot, not an obstacle."""
        floor, window, (x, y, yaw) = self._floor, self._window, pose
        if not floor.contains(own := floor.cell_at(x, y)):
            return
        frame = *own, *floor.to_local(x, y), floor.origin[2] - yaw, uncertainty
        free = known.reshape(floor.free.shape)
        beams = self._off_the_map(beams, pose, uncertainty) if self._large else beams
        beams = self._off_doors(beams, pose, uncertainty) if self._building else beams
        hits = _survey(free, floor.axes, frame, tuple(beams), self._sizes, window).tolist()
        left, top = own[0] - self._half, own[1] - self._half
        self.robots = [cell for cell in hits if cell in others]
        for cell in hits:
            if cell not in others and (known[cell] or cell in self._stays):
                self._note_hit(cell, now)
        for cell in [cell for cell, (_, until) in self._stays.items() if now - until >= _ABSENCE]:
            row, col = cell // floor.width - top, cell % floor.width - left
            inside = 0 <= row < len(window) and 0 <= col < len(window)
            if cell not in self.obstacles or (inside and window[row, col] == _CLEAR):
                del self._stays[cell]
                if self.obstacles.pop(cell, None) is not None:
                    self._cleared[cell] = now

    def _off_the_map(self, beams: Beams, pose: Pose, uncertainty: float) -> Beams:
        """Only returns that are neither the map's walls nor the robot's own parts stay hits."""
        points, shape = beams.x + 1j * beams.y, self._shape
        lengths = np.abs(points)
        hit = beams.hit & (lengths < (self._half + 1) * self._floor.cell_size)
        for beam in np.flatnonzero(hit & (lengths <= shape.radius)).tolist():
            hit[beam] = bool(shape.corners) and point_gap(self._polygon, points[beam]) > 0
        seen = complex(*pose[:2]) + points[hit] * cmath.exp(1j * pose[2])
        slack = tolerance_of(shape.clearance) / 2 + uncertainty * (1 + lengths[hit] / _LEVER)
        hit[hit] = room(self._walls, seen.real, seen.imag, slack.max(initial=0) + 0.01) > slack
        return beams._replace(hit=hit)

    def _off_doors(self, beams: Beams, pose: Pose, uncertainty: float) -> Beams:
        """A shut door, or a lift's, is no obstacle: it opens when the robot comes."""
        farthest = (self._half + 1) * self._floor.cell_size
        if not (parts := self._building.moving_parts(pose[0], pose[1], farthest)):
            return beams
        points, hit = beams.x + 1j * beams.y, beams.hit.copy()
        seen = complex(*pose[:2]) + points * cmath.exp(1j * pose[2])
        slack = tolerance_of(self._shape.clearance) + uncertainty * (1 + np.abs(points) / _LEVER)
        for polygon in parts:
            _drop_near(polygon, seen, slack, hit)
        return beams._replace(hit=hit)

    def _note_hit(self, cell: int, now: float) -> None:
        """What passes is only waited for. A wall counts from its second hit."""
        since, until = self._stays.get(cell, (now, now))
        since = since if now - until < _ABSENCE else now
        self._stays[cell] = since, now
        patience = self._patience if self._floor.passable[cell] else 0.0
        if cell in self.obstacles or now - since > patience:
            self.obstacles[cell] = now

    def bump(self, cell: int, now: float) -> None:
        """Something that the scans do not place keeps the robot out of a cell."""
        self._stays.pop(cell, None)  # So that seeing through the cell does not clear it.
        self.obstacles[cell] = now

    def in_sight(self, now: float) -> tuple[int, ...]:
        if not self.obstacles:
            return ()
        return tuple(cell for cell, seen in self.obstacles.items() if now - seen < _IN_SIGHT)

    def cleared(self, now: float) -> tuple[int, ...]:
        """The obstacles that have lately been seen to be gone."""
        if self._cleared:
            self._cleared = {c: seen for c, seen in self._cleared.items() if now - seen < _IN_SIGHT}
        return tuple(self._cleared)

    def forget(self, before: float) -> None:
        """Drop the obstacles last seen before a time. Walls stay where they are."""
        for cell, seen in list(self.obstacles.items()):
            if seen < before and self._floor.passable[cell]:
                del self.obstacles[cell]
                self._stays.pop(cell, None)
