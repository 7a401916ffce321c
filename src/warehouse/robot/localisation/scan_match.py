"""Holds a scan against the map: is the robot where it thinks, and does its lidar see?"""

import math
from typing import NamedTuple

from warehouse.compiled import Array, lean_kernel
from warehouse.robot.perception.lidar_feed import LidarFeed
from warehouse.robot.perception.scan import Beams, span
from warehouse.site.grid.floor import WALL, Floor, Pose

_FEWEST_BEAMS = 8
_SURE_RANGE = 0.7
"""The share of its range within which a lidar surely sees a wall."""


class ScanMatch(NamedTuple):
    """Says how well a scan agrees with the map, as shares of the beams that should hit a wall."""

    through: float
    """They end beyond it."""
    unseen: float
    """They have no return: of all, or of those ahead if that is more."""


@lean_kernel
def _first_blocked(occupancy: Array, frame: tuple, ray: tuple, step: float, most: float) -> tuple:
    """How far along a ray the map is first not free, and whether that is a known wall."""
    col, row, cos, sin = frame
    x, y, dx, dy = ray
    along = step
    while along < most:
        bx, by = x + dx * along, y + dy * along
        c, r = col + bx * cos + by * sin, row + bx * sin - by * cos
        if not (0 <= r < occupancy.shape[0] and 0 <= c < occupancy.shape[1]):
            return along, False
        if occupancy[int(r), int(c)]:
            return along, occupancy[int(r), int(c)] == WALL
        along += step
    return math.inf, False


@lean_kernel
def _compare(occupancy: Array, frame: tuple, eye: tuple, beams: tuple, sizes: tuple) -> tuple:
    """Beams that end early say nothing of the pose: boxes, people and robots are not on the map."""
    (x, y, hit), (tolerance, nearest) = beams, sizes
    through = ended = unseen = seen = unseen_ahead = seen_ahead = 0
    step = min(tolerance / 2, 0.7 / math.hypot(frame[2], frame[3]))
    for beam in range(len(x)):
        dx, dy = x[beam] - eye[0], y[beam] - eye[1]
        length, ahead = math.sqrt(dx * dx + dy * dy), dx > abs(dy)
        most = length + tolerance if hit[beam] else _SURE_RANGE * length
        ray = eye[0], eye[1], dx / length, dy / length
        along, wall = _first_blocked(occupancy, frame, ray, step, most)
        if hit[beam]:
            through += along < length - tolerance
            ended += length - tolerance <= along < math.inf
            seen, seen_ahead = seen + 1, seen_ahead + ahead
        elif wall and along > nearest + tolerance:
            unseen, unseen_ahead = unseen + 1, unseen_ahead + ahead
    blind = max(
        unseen / max(unseen + seen, _FEWEST_BEAMS),
        unseen_ahead / max(unseen_ahead + seen_ahead, 2 * _FEWEST_BEAMS),
    )
    return through / max(through + ended, _FEWEST_BEAMS), blind


def tolerance_of(clearance: float) -> float:
    """Metres within which a return counts as a wall of the map."""
    return max(2 * clearance, 0.15)


def compare(walls: Floor, pose: Pose, beams: Beams, feed: LidarFeed, clearance: float) -> ScanMatch:
    """`beams` are those of the feed's scan."""
    eye, tolerance = (feed.lidar.x, feed.lidar.y), tolerance_of(clearance)
    nearest = span(feed.scan, feed.lidar)[0]
    sizes = tolerance, float(nearest)
    angle, pixel = walls.origin[2] - pose[2], walls.cell_size
    frame = *walls.to_grid(pose[0], pose[1]), math.cos(angle) / pixel, math.sin(angle) / pixel
    return ScanMatch(*_compare(walls.occupancy, frame, eye, tuple(beams), sizes))
