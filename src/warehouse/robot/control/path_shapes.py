"""The shapes that a path through cells may take, the quickest first."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array
from warehouse.robot.control.course import Polyline
from warehouse.robot.control.curve import CURVATURE, HEADING, OWNER, WAY, Vertex, X, Y, sample
from warehouse.robot.control.tracking import SET_OFF, curve_speeds, swing
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Berth, snug
from warehouse.site.corners import CUT, KEPT, corner_side, wide_corners
from warehouse.site.grid.floor import OFFSETS, Floor, Point
from warehouse.site.roadmap.manoeuvres import turning_time
from warehouse.site.room import room, touched
from warehouse.site.site import Site

_JUNCTIONS = 4
"""Vertices of the lane that are tried for a short cut to or from a place."""
_SHARPEST = 2.1
"""Radians of a corner that is still rounded."""
_EARLY_STARTS = 1.6, 1.3, 1.0, 0.75
"""Heading errors, in radians, at which a robot sets off if it has the room."""
_SWINGING = 1.5
"""Cells after which a robot that has set off early is on its line again."""


class ShortCutStart(NamedTuple):
    """Says from where a short cut may lead, and within which cells it must stay."""

    vertex: int
    """Where the robot stands, or else the first that it has not come to."""
    yaw: float | None
    """None if it is moving."""
    held: Collection[int]
    uncertainty: float

    @property
    def moving(self) -> bool:
        return self.yaw is None


def duration(base: BaseSettings, path: Polyline, yaw: float | None) -> float:
    """Roughly, in seconds. With a `yaw` the robot begins by turning from that."""
    seconds, first = 0.0, 0
    for last in (n for n in range(1, len(path)) if path[n].halt or n + 1 == len(path)):
        samples = sample(path[first : last + 1])
        speeds = curve_speeds(base, samples)
        seconds += (np.diff(samples[:, WAY]) / speeds[:-1]).sum()
        seconds += (base.max_speed - speeds.min() / 2) / base.max_acceleration * 2
        heading = samples[0, HEADING] + math.pi * path[first + 1].backwards
        if yaw is not None:
            seconds += turning_time(base, abs(math.remainder(heading - yaw, math.tau)))
        first, yaw = last, heading + samples[-1, HEADING] - samples[0, HEADING]
    return seconds


def _may_round(path: Polyline, corner: int, cell_size: float) -> bool:
    """A hairpin, or a bend between very short legs, is a curve that no base can follow."""
    here = path[corner]
    back, on = (complex(v.x - here.x, v.y - here.y) for v in (path[corner - 1], path[corner + 1]))
    bend = abs(np.angle(-on / back)) if on and back else math.pi
    cramped = bend > 0.3 and min(abs(on), abs(back)) < cell_size / 6
    return bend <= _SHARPEST and not cramped


class PathShapes:
    """Offers the shapes that a path through given cells may take, the quickest first.

    A path has a vertex in the middle of each side that it crosses, and ends at a centre.
    """

    def __init__(self, site: Site, base: BaseSettings, rounded: bool, play: float = 0.0) -> None:
        """Unless corners are `rounded`, the robot turns only on the spot.

        A controller that may be `play` metres off its path gets no diagonal past a corner.
        """
        self._play = play
        self._site, self._floor, self._base, self._rounded = site, site.floor, base, rounded
        self._wide = wide_corners(site, base)

    def centre(self, cell: int) -> Point:
        return self._floor.centre(self._floor.cell(cell))

    def heading(self, cell: int, neighbour: int) -> int:
        (col, row), (to_col, to_row) = self._floor.cell(cell), self._floor.cell(neighbour)
        return OFFSETS.index((to_col - col, to_row - row))

    def may_cut(self, cell: int, arriving: int, leaving: int) -> bool:
        wide = self._wide[cell, corner_side(arriving, leaving)]
        return self._rounded and not self._play and bool(wide)

    def may_back_to(self, point: Point, unseen: float) -> bool:
        """The safety node stops a robot before a wall comes into the gap that its lidar misses."""
        if unseen in (0, math.inf):
            return not unseen
        needed, (x, y) = snug(self._base) + unseen, np.array([point]).T
        return room(self._site.walls, x, y, 2 * needed)[0] >= needed

    def set_off(self, start: ShortCutStart, samples: Array) -> float:
        """The largest heading error at which a standing robot may begin to drive along a curve."""
        base, length = self._base, _SWINGING * self._base.cell_size
        error = math.remainder((start.yaw or 0.0) - samples[0, HEADING], math.tau)
        nearly = SET_OFF < abs(error) <= _EARLY_STARTS[0] + SET_OFF  # Else it makes no difference.
        if not (self._rounded and nearly) or samples[-1, WAY] < 1.5 * length:
            return SET_OFF
        x, y, heading, way = samples[samples[:, WAY] <= length][::3, (X, Y, HEADING, WAY)].T
        side = np.exp(1j * heading) * math.copysign(1, error) * 1j * np.minimum(6 * way / length, 1)
        ample, reach = base.radius + base.clearance, min(snug(base), base.cell_size / 2)
        least = min(room(self._site.bounds, x, y, ample).min(), ample) - 1e-6
        for early in _EARLY_STARTS:
            points = x + 1j * y + side * (swing(base, early) + 2 * start.uncertainty)
            held = set(touched(self._floor, points.real, points.imag, reach)) <= set(start.held)
            if held and room(self._site.bounds, points.real, points.imag, ample).min() >= least:
                return early
        return SET_OFF

    def onward(
        self,
        path: Polyline,
        cells: Sequence[int],
        number: int,
        start: ShortCutStart,
        obstacles: Collection[int],
    ) -> Iterator[Polyline]:
        """Carry a path on to the last of `cells`, which has that number, from the one before.

        A third is where it came from along the lane. If the last two are apart, it is a stride.
        """
        *_, cell, after = cells
        here, end = path[-1], Vertex(*self.centre(after), number)
        side = end._replace(x=(here.x + end.x) / 2, y=(here.y + end.y) / 2)
        added = (side, end) if self._floor.apart(cell, after) == 1 else (end,)
        if len(cells) == 2 or len(added) == 1:
            corner = len(path) - 1
            bends = corner > 0 and self._rounded and not (here.halt or here.backwards)
            for bent in self._joined((*path, *added), corner, start) if bends else ():
                if bent[corner].rounding and self._is_clear(bent, corner, corner, start):
                    yield bent
        else:
            arriving, leaving = self.heading(cells[-3], cell), self.heading(cell, after)
            if arriving == leaving:
                yield (*path[:-1], *(v._replace(backwards=here.backwards) for v in (side, end)))
            elif self._rounded and (arriving - leaving) % 2 and not here.backwards:
                if (
                    self.may_cut(cell, arriving, leaving)
                    and cells[-3] + after - cell not in obstacles
                ):
                    yield from self._across(path, side, end, start)
                yield (*path[:-1], here._replace(rounding=self._floor.cell_size / 2), side, end)
        yield (*path[:-1], here._replace(halt=True), *added)

    def _across(
        self, path: Polyline, side: Vertex, end: Vertex, start: ShortCutStart
    ) -> Iterator[Polyline]:
        """From side to side of the path's last cell, if the robot is sure of its place."""
        base, cut, entry = self._base, CUT * self._floor.cell_size, len(path) - 2
        wide = (*path[:entry], *(v._replace(rounding=cut) for v in (path[entry], side)), end)
        sure = 2 * start.uncertainty <= base.clearance
        on_lane = path[entry].rounding in (0, cut)  # Else a short cut ends there.
        # A diagonal may go against a one-way zone that its two moves only cross.
        lawful = self.is_lawful(wide[-4:])
        gentle = not entry or path[entry].halt or _may_round(wide, entry, base.cell_size)
        if not (sure and lawful and gentle):
            return
        if on_lane or self._is_clear(wide, entry, entry - 1, start):
            yield wide

    def is_lawful(self, path: Polyline) -> bool:
        """It goes against no one-way zone."""
        zones = self._site.zones
        return not (zones.one_way and zones.forbids(*sample(path)[:, (X, Y, HEADING)].T).any())

    def into(self, path: Polyline, berth: Berth, start: ShortCutStart) -> list[Polyline]:
        """Carry a path that ends on the berth's cell on to its place. The last one always does."""
        way = tuple(Vertex(*point, path[-1].number, halt=True) for point in berth.way)
        plain = (*path[:-1], path[-1]._replace(halt=True), *way)
        if not (self._rounded and way):
            return [plain]
        shorts = [
            (short, junction, junction + 1)
            for junction in range(max(start.vertex, len(path) - _JUNCTIONS), len(path))
            if path[junction].halt or not path[junction].backwards
            for short in self._joined((*path[: junction + 1], *way), junction, start)
        ]
        return [*self._quickest(shorts, start), plain]

    def out_of(self, berth: Berth, start: Vertex, backwards: bool) -> Polyline:
        """From the berth's place, near which the robot stands, to its cell's centre."""
        points = [start[:2], *reversed(berth.way[:-1]), self.centre(berth.node)]
        path = [Vertex(*point, start.number, halt=True) for point in points]
        path[1] = path[1]._replace(backwards=backwards)
        return tuple(path)

    def cut_short(self, path: Polyline, start: ShortCutStart, ends: bool) -> Polyline:
        """Go from where the robot stands to the lane, without a stop on the centre after it.

        Straight to the path's last vertex only if the way `ends` there, or no other is lawful.
        """
        first, shorts = start.vertex, []
        if not self._rounded or first + 2 >= len(path):
            return path
        lane = (path[first + 1]._replace(halt=False), *path[first + 2 :])
        direct = ends or lane[-1].halt or not self.is_lawful(path[first : first + 2])
        for skipped in range(min(_JUNCTIONS + 1, len(lane) - (not direct))):
            joined = self._joined((*path[: first + 1], *lane[skipped:]), first + 1, start)
            shorts += [(short, first, first + 1) for short in joined]
        return next(self._quickest(shorts, start), path)

    def _joined(self, path: Polyline, junction: int, start: ShortCutStart) -> Iterator[Polyline]:
        """The ways to take the corner at a short cut's end."""
        vertex, size = path[junction], self._base.cell_size
        if vertex.halt or junction in (start.vertex - start.moving, len(path) - 1):
            yield path
            return
        shortest = min(math.dist(vertex[:2], path[n][:2]) for n in (junction - 1, junction + 1))
        roundings = (size, size / 2, size / 4) if _may_round(path, junction, size) else ()
        for rounding in dict.fromkeys(min(each, shortest) for each in (*roundings, 0.0)):
            corner = vertex._replace(rounding=rounding, halt=not rounding)
            yield (*path[:junction], corner, *path[junction + 1 :])

    def _quickest(
        self, shorts: list[tuple[Polyline, int, int]], start: ShortCutStart
    ) -> Iterator[Polyline]:
        """Those that are clear between their two vertices, by the time that they take."""
        behind = start.vertex - start.moving
        shorts.sort(key=lambda short: duration(self._base, short[0][behind:], start.yaw))
        for path, first, last in shorts:
            if self._is_clear(path, first, last, start):
                yield path

    def _bounds_for(self, x: Array, y: Array) -> Floor:
        """A cabin is a wall to all ways but those that begin or end in it."""
        site, shape = self._site, self._base.shape
        rides = any(site.building.cabin_touched(shape, (x[end], y[end], 0.0)) for end in (0, -1))
        return site.with_cabins.bounds if rides else site.bounds

    def _is_clear(self, path: Polyline, first: int, last: int, terms: ShortCutStart) -> bool:
        """Between these vertices and round them, the robot keeps off walls and to its cells."""
        base, start = self._base, max(first - 1, 0)
        samples = sample(path[start : last + 3])
        samples = samples[samples[:, OWNER] <= last + 1 - start]
        samples = samples[(samples[:, OWNER] > first - start) | (samples[:, CURVATURE] != 0)]
        x, y, heading = samples[:, (X, Y, HEADING)].T
        tight = np.abs(samples[:, CURVATURE]) > 1e-6
        reach = np.where(tight, base.radius + KEPT * base.clearance, snug(base))
        if path[first].halt:  # The robot may stand a little beside the place of its cells.
            reach[np.hypot(x - path[first].x, y - path[first].y) < base.radius] = base.radius
        reach = np.minimum(reach + terms.uncertainty + self._play, base.cell_size / 2)
        if not len(x) or not set(touched(self._floor, x, y, reach)) <= set(terms.held):
            return False
        rooms = room(self._bounds_for(x, y), x, y, base.radius + base.clearance)
        kept = rooms.min() >= min(rooms[0], rooms[-1]) - base.clearance / 20
        return kept and not self._site.zones.forbids(x, y, heading).any()
