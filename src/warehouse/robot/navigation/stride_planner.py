"""Straightens a round robot's way where it is alone, since lanes run only along the grid."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from warehouse.robot.navigation.navigator import Navigator
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import Point
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.roadmap.strides import LONGEST_STRIDE, cells_along, is_open, stride_cells
from warehouse.site.room import touched

_LOOK = 32
"""Cells of its way that a robot looks along."""
_SHORTEST = 2.2
"""Cells of a stride that ends short of its aim."""
_TRIED = 4
"""Ends of a stride that are tried."""
_SWING = 0.4
"""Cells to each side that a standing robot asks for too, so that it can set off while it turns."""


class StridePlanner:
    """Chooses a robot's next stride: towards the farthest point of its way that it can see."""

    def __init__(self, roadmap: Roadmap, navigator: Navigator) -> None:
        self._roadmap, self._navigator = roadmap, navigator
        self._site, self._floor, self._base = roadmap.site, roadmap.site.floor, roadmap.base
        self._open: frozenset[int] = frozenset()
        self._last: tuple[object, tuple[int, ...]] = None, ()

    def stride(
        self, origin: int, standing: Point | None, berth: Berth | None, doors: tuple[int, ...] = ()
    ) -> tuple[int, ...]:
        """Its cells, the last of which is its end; none if the lanes are as good.

        `standing` is where the robot sets off, if it does. `berth` leads on from the goal. It
        passes no door but these open `doors`.
        """
        self._open = frozenset(doors)
        key = origin, self._navigator.goal, self._navigator.revision, standing, berth, doors
        if key != self._last[0]:
            self._last = key, self._find(origin, standing, berth)
        return self._last[1]

    def _centre(self, cell: int) -> Point:
        return self._floor.centre(self._floor.cell(cell))

    def _is_free(self, cells: Sequence[int]) -> bool:
        """The robot knows of nothing that blocks them, beyond the map."""
        return bool((self._navigator.known[cells] >= self._floor.passable[cells]).all())

    def _sees(self, start: Point, end: Point) -> bool:
        line = self._site, self._base, start, end
        if not (is_open(*line) and self._is_free(cells_along(*line))):
            return False
        way = (*start, 0.0), (*end, 0.0)
        return self._open.issuperset(self._site.building.doors_touched(self._base.shape, way))

    def _find(self, origin: int, standing: Point | None, berth: Berth | None) -> tuple[int, ...]:
        way, start = self._navigator.way_ahead(_LOOK), standing or self._centre(origin)
        points = [self._centre(cell) for cell in way]
        place = berth.way[0] if berth and berth.way and way[-1:] == [berth.node] else None
        if place:
            points[-1] = place
        if len(way) < 3 or (seen := self._farthest_seen(start, points)) < 1:
            return ()
        aim = points[seen]
        near = math.dist(start, aim) <= LONGEST_STRIDE * self._floor.cell_size
        (col, row), (to_col, to_row) = self._floor.cell(origin), self._floor.cell(way[seen])
        if (col == to_col or row == to_row) and not (standing or (near and aim == place)):
            return ()
        for end in [way[seen]] * near + self._ends_towards(origin, start, aim):
            point = aim if end == way[seen] else self._centre(end)
            lane = stride_cells(self._roadmap, origin, end)
            if lane and self._floor.apart(origin, end) > 1 and self._sees(start, point):
                cells = self._swing(start, point) if standing else []
                cells += [*cells_along(self._site, self._base, start, point), *sorted(lane)]
                last = (*berth.cells, end) if berth and end == berth.node else (end,)
                return *(c for c in dict.fromkeys(cells) if c not in last), *last
        return ()

    def _farthest_seen(self, start: Point, points: list[Point]) -> int:
        """By bisection, after a look at the last."""
        seen, hidden, tried = -1, len(points), len(points) - 1
        while seen + 1 < hidden:
            seen, hidden = (tried, hidden) if self._sees(start, points[tried]) else (seen, tried)
            tried = (seen + hidden) // 2
        return seen

    def _ends_towards(self, origin: int, start: Point, aim: Point) -> list[int]:
        """The free cells along a line that are nearer to the goal, the least off the line first."""
        size, line = self._floor.cell_size, complex(*aim) - complex(*start)

        def drawback(cell: int) -> float:
            seen = (complex(*self._centre(cell)) - complex(*start)) / line
            fits = (
                _SHORTEST * size <= abs(seen * line) <= min(LONGEST_STRIDE * size, abs(line) - size)
            )
            return abs(cmath.phase(seen)) if fits and self._navigator.known[cell] else math.inf

        ends = sorted((drawback(c), c) for c in cells_along(self._site, self._base, start, aim))
        left = self._navigator.cells_left
        return [c for angle, c in ends[:_TRIED] if angle < math.inf and left(c) < left(origin)]

    def _swing(self, start: Point, end: Point) -> list[int]:
        line = complex(*end) - complex(*start)
        offsets = np.add.outer([0.25, 0.75, 1.25], [-_SWING * 1j, _SWING * 1j]).ravel()
        points = complex(*start) + offsets * self._floor.cell_size * line / abs(line)
        cells = touched(self._floor, points.real, points.imag, self._base.reach)
        return [cell for cell in cells if self._is_free([cell])]
