"""The robot's side of its lease: the cells that it holds, and those that are planned for it."""

from collections.abc import Sequence

from warehouse.protocol import Grant
from warehouse.site.grid.floor import Floor, Pose
from warehouse.site.room import gap


class Route:
    """Keeps the cells that a robot holds, and those that traffic has planned for it beyond them.

    A cell's number is not its place on the grid, but a running index along all that the robot has
    driven since its start. A berth is stored as a loop: the cell from which the robot approaches,
    the cells that it overlaps, and the first cell again.
    """

    def __init__(self) -> None:
        self.lease = self.first = 0
        self.cells: list[int] = []
        self.held = 0
        """How many of `cells` the robot may drive through."""
        self.at = 0
        """The place in `cells` that it has come to."""
        self.left = 0
        """The number of the first of `cells`."""
        self.heading = 0
        self.confirmed = False
        """Traffic has accepted the cells with which the lease began."""
        self._loops: dict[int, int] = {}
        """The numbers of each loop's first and last cell."""

    def restart(self, cells: Sequence[int], heading: int) -> None:
        """Begin a lease on the cells under a standing robot, which will settle on the last."""
        self.left += len(self.cells)
        self.cells, self.held, self.at = list(cells), len(cells), len(cells) - 1
        self.lease, self.first, self.heading = self.lease + 1, 0, heading
        self.confirmed, self._loops = False, {}

    def continue_after(self, before: "Route") -> None:
        """Number the leases on from those of an earlier route, whose grants are then void."""
        self.lease = before.lease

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
        if grant.loop:
            start, end = (place - self.first + self.left for place in grant.loop)
            self._loops[start] = end
        self.confirmed = True
        return True

    def come_to(self, number: int) -> int:
        """Note that the robot has reached this cell. Return how many it has driven to there."""
        driven = 0
        while self.left + self.at < number:
            loop = self.loop(self.left + self.at)
            self.at, driven = self.at + len(loop) + 1, driven + (not loop)
        return driven

    def gap_behind(self, floor: Floor, pose: Pose) -> float:
        """Metres from the robot's centre to the first cell."""
        return gap(*floor.axes, *floor.cell(self.cells[0]), *floor.to_local(*pose[:2]))

    def is_left(self, floor: Floor, pose: Pose) -> bool:
        """The robot is in none of its cells: it was pushed or carried."""
        col, row = floor.cell_at(pose[0], pose[1])
        cell = min(max(col, 0), floor.width - 1), min(max(row, 0), floor.height - 1)
        outside = max(abs(col - cell[0]), abs(row - cell[1]))
        return outside > 1 or floor.index(cell) not in self.cells

    def release(self) -> None:
        """Let go of the first cell, which lies behind the robot."""
        self._loops.pop(self.left, None)
        del self.cells[0]
        self.first, self.left = self.first + 1, self.left + 1
        self.held, self.at = self.held - 1, self.at - 1

    def cell(self, number: int) -> int:
        return self.cells[number - self.left]

    def holds(self, number: int) -> bool:
        return number - self.left < self.held

    def loop(self, number: int) -> tuple[int, ...]:
        """The overlapped cells of a loop that begins at this number."""
        end = self._loops.get(number, number)
        return tuple(self.cells[number + 1 - self.left : end - self.left])

    def lane(self) -> list[int]:
        """The cells that are yet to be driven through, from the robot's own on."""
        cells, number = [], self.left + self.at
        while number - self.left < len(self.cells):
            if number not in self._loops:
                cells.append(self.cell(number))
            number = self._loops.get(number, number + 1)
        return cells

    def has_loop(self, cells: tuple[int, ...]) -> bool:
        """Of these cells, and not yet passed."""
        ahead = (start for start, end in self._loops.items() if end >= self.left + self.at)
        return any(start >= self.left and self.loop(start) == cells for start in ahead)
