"""The robot's side of its lease: the cells that it holds, and driving through them."""

import math

from warehouse.floor.grid import NOWHERE, Floor, Pose
from warehouse.protocol import Grant
from warehouse.robot.control import face, follow_line, is_still, left_to_go
from warehouse.robot.locator import Locator
from warehouse.robot.response import Motion
from warehouse.settings.hardware import BaseSettings

_OVERSHOOT = 0.25
"""The share of a cell by which a robot may stand beyond the centre of its stop."""


class Route:
    """The cells granted under the present lease, and how far the robot has come."""

    def __init__(self, floor: Floor, base: BaseSettings) -> None:
        self._floor, self._base = floor, base
        self._tolerance = max(0.25 * base.clearance, 0.01)
        self.lease = self.first = 0
        self.cells: list[int] = []
        self.held = 0
        """How many of `cells` the robot may drive through."""
        self.at = 0
        """The place in `cells` whose centre it has last reached or is settling on."""
        self.heading = 0
        self.confirmed = False
        """Traffic has accepted the cells with which the lease began."""
        self.resting = False
        """It stands on the centre of `cells[at]`."""
        self.driven = 0
        self._settling: float | None = None

    def _centre(self, cell: int) -> tuple[float, float]:
        return self._floor.centre(self._floor.cell(cell))

    def _touches(self, cell: int, pose: Pose, margin: float) -> bool:
        col, row = self._floor.to_grid(pose[0], pose[1])
        left, top = self._floor.cell(cell)
        gap = math.hypot(max(left - col, col - left - 1, 0), max(top - row, row - top - 1, 0))
        return gap * self._floor.cell_size < self._base.radius + margin

    def restart(self, pose: Pose, avoid: set[int]) -> bool:
        """Begin a lease on the cells under a standing robot. False if none of them is free."""
        floor = self._floor
        col, row = floor.cell_at(pose[0], pose[1])
        around = [(col + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]
        free = [floor.index(cell) for cell in around if floor.is_free(cell)]
        under = [cell for cell in free if self._touches(cell, pose, 0.0)]
        if not under:
            return False
        under.sort(key=lambda cell: (cell not in avoid, -math.dist(self._centre(cell), pose[:2])))
        self.cells, self.held, self.at = under, len(under), len(under) - 1
        self.lease, self.first, self.heading = self.lease + 1, 0, floor.heading(pose[2])
        self.confirmed = self.resting = False
        x, y = self._centre(under[-1])
        self._settling = math.atan2(y - pose[1], x - pose[0])
        return True

    def give_back(self) -> None:
        """Begin a lease on the held cells, without those that are only planned."""
        del self.cells[self.held :]
        self.lease, self.first = self.lease + 1, 0

    def accept(self, grant: Grant) -> bool:
        """Take a grant for this lease, unless it is older than what the robot knows."""
        behind = self.first - grant.first
        cells = list(grant.route[behind:])
        if behind < 0 or grant.held - behind < self.held:
            return False
        if cells[: self.held] != self.cells[: self.held]:
            return False
        self.cells, self.held, self.heading = cells, grant.held - behind, grant.heading
        self.confirmed = True
        return True

    def drive(
        self, locator: Locator, predicted: Motion, stop: int, facing: int = NOWHERE
    ) -> tuple[float, float]:
        """The command for this tick. The robot halts on the cell `stop` if it comes by it.

        While it waits it turns to its next cell, or else to the neighbour `facing`. It steers by
        the `predicted` motion, and counts its progress by the measured one.
        """
        assert locator.pose is not None
        pose, cells = locator.pose, self.cells
        still = is_still(self._base, locator.speed)
        if self._settling is not None:
            end, direction = self.at, self._settling
        elif self.at + 1 >= self.held or (self.resting and cells[self.at] == stop):
            if cells[self.at] != stop and self.at + 1 < len(cells):
                facing = cells[self.at + 1]
            if facing == NOWHERE or not self.resting:
                return 0.0, 0.0
            return face(self._base, predicted.pose, self._direction(facing))
        else:
            end, step = self.at + 1, cells[self.at + 1] - cells[self.at]
            while (
                end + 1 < self.held and cells[end] != stop and cells[end + 1] - cells[end] == step
            ):
                end += 1
            direction = self._direction(cells[self.at + 1])
        target, self.resting = self._centre(cells[end]), False
        left = left_to_go(pose, target, direction)
        arrived = left < self._tolerance and still
        to_pass = math.ceil((left - self._tolerance) / self._floor.cell_size)
        at = end if arrived else max(self.at, end - max(to_pass, 1))
        self.driven, self.at = self.driven + at - self.at, at
        if arrived:
            # A stop that came too late to brake for is passed: the robot drives on, and returns.
            passed = left < -_OVERSHOOT * self._floor.cell_size and end + 1 < self.held
            self.resting, self._settling = not passed, None
        self._release(pose, locator.doubt)
        if min(left, 2 * left_to_go(predicted.pose, target, direction)) < self._tolerance:
            return 0.0, 0.0
        return follow_line(self._base, predicted, target, direction, locator.doubt)

    def _direction(self, neighbour: int) -> float:
        (col, row), (to_col, to_row) = map(self._floor.cell, (self.cells[self.at], neighbour))
        return self._floor.origin[2] + math.atan2(row - to_row, to_col - col)

    def _release(self, pose: Pose, doubt: float) -> None:
        """Let go of cells behind `at` as soon as the robot is clear of them."""
        margin = 0.5 * self._base.clearance + doubt
        while self.at > 0 and (self.resting or not self._touches(self.cells[0], pose, margin)):
            del self.cells[0]
            self.first, self.held, self.at = self.first + 1, self.held - 1, self.at - 1

    def strayed(self, pose: Pose) -> bool:
        """The robot is in none of its cells: it was pushed or carried."""
        cell = self._floor.cell_at(pose[0], pose[1])
        return not self._floor.contains(cell) or self._floor.index(cell) not in self.cells
