"""From scans to cells: what is blocked, and where other robots are."""

import math

import numpy as np

from warehouse.compiled import Array, kernel, lean_kernel
from warehouse.floor.grid import Floor, Pose
from warehouse.robot.scan import Beams
from warehouse.settings.tree import Settings

_UNSEEN, _CLEAR, _HIT = 0, 1, 2
_IN_SIGHT = 2.0
_LEVER = 0.7
"""Metres from the robot at which a pose's heading misplaces a thing as much as its position."""
_ABSENCE = 1.2
"""Seconds without a hit after which a thing has gone, if the lidar sees through its cell."""


def frame_in(floor: Floor, pose: Pose) -> tuple[float, float, float, float]:
    """The base's column and row, and its x axis's step in columns and rows for each metre."""
    angle = floor.origin[2] - pose[2]
    col, row = floor.to_grid(pose[0], pose[1])
    return col, row, math.cos(angle) / floor.cell_size, math.sin(angle) / floor.cell_size


@lean_kernel
def _in_lane(known: Array, col: float, row: float, reach: float) -> bool:
    """Whether a point is where a robot would sweep, on its cell or on the way to a free one."""
    c, r = int(col), int(row)
    x, y = col - c - 0.5, row - r - 0.5
    if x * x + y * y < reach * reach:
        return True
    if abs(x) > abs(y):
        c, aside = c + (1 if x > 0 else -1), abs(y)
    else:
        r, aside = r + (1 if y > 0 else -1), abs(x)
    return aside < reach and 0 <= r < known.shape[0] and 0 <= c < known.shape[1] and known[r, c]


@kernel
def _survey(
    known: Array, frame: tuple, x: Array, y: Array, hit: Array, sizes: tuple, window: Array
) -> Array:
    """Mark the cells of a window round the robot as hit, or as seen through. Return those hit."""
    col, row, cos, sin = frame
    body, reach, depth, shift, twist = sizes
    half = len(window) // 2
    left, top = int(col) - half, int(row) - half
    window[:] = _UNSEEN
    for beam in range(len(x)):
        d_col, d_row = x[beam] * cos + y[beam] * sin, x[beam] * sin - y[beam] * cos
        length = math.sqrt(d_col * d_col + d_row * d_row)
        if length <= body:
            continue
        doubt = shift + twist * length  # By so much the walls may seem to reach into the lanes.
        for step in range(1, 4 * half):
            ended = step / 4 >= length
            # A return counts for the cell just behind the surface.
            along = (length + depth + min(doubt, depth) if ended else step / 4) / length
            c, r = col + d_col * along, row + d_row * along
            if not (0 <= r < known.shape[0] and 0 <= c < known.shape[1]):
                break
            i, j = int(r) - top, int(c) - left
            if not (0 <= i < len(window) and 0 <= j < len(window)):
                break
            if ended:
                if hit[beam] and _in_lane(known, c, r, max(reach - doubt, body / 2)):
                    window[i, j] = _HIT
                break
            if window[i, j] == _UNSEEN and (c - int(c) - 0.5) ** 2 + (r - int(r) - 0.5) ** 2 < 0.04:
                window[i, j] = _CLEAR
    window[half, half] = _CLEAR
    hits, count = np.empty(window.size, np.int64), 0
    for i in range(len(window)):
        for j in range(len(window)):
            if window[i, j] == _HIT:
                hits[count], count = (i + top) * known.shape[1] + j + left, count + 1
    return hits[:count]


class Perception:
    """The obstacles and robots that the scans have shown."""

    def __init__(self, floor: Floor, settings: Settings) -> None:
        self._floor = floor
        base, size = settings.base, floor.cell_size
        reach, depth = base.radius + 0.5 * base.clearance, 0.6 * base.clearance
        self._sizes = (base.radius / size, reach / size, depth / size)
        self._half = settings.planner.sensing_range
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
        self, pose: Pose, doubt: float, beams: Beams, known: Array, others: set[int], now: float
    ) -> None:
        """Take a scan. A return in a cell that `others` hold is a robot, not an obstacle."""
        floor, window, frame = self._floor, self._window, frame_in(self._floor, pose)
        sizes = (*self._sizes, doubt / floor.cell_size, doubt / _LEVER)
        hits = _survey(known.reshape(floor.free.shape), frame, *beams, sizes, window).tolist()
        left, top = int(frame[0]) - self._half, int(frame[1]) - self._half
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
