"""The last approach: from a free cell's centre to any place at which a robot fits."""

import heapq
import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.shape import Shape
from warehouse.site.docks import Dock
from warehouse.site.grid.floor import Floor, Point, Pose
from warehouse.site.roadmap.sweeps import Sweeps
from warehouse.site.room import along, has_room, pixel_room, room, touched
from warehouse.site.site import Exact, Site
from warehouse.site.zones import centres

LONGEST = 15.0
"""Metres of an approach."""
_SAME = 0.01
"""Metres within which a place is its cell's centre."""
_RUN_UPS = 0.6, 0.45, 0.3, 0.15
"""Shares of a cell over which a place with a yaw is entered straight: the first that fits."""
_SQUEEZE = 4.0
"""How many times as long a way counts where it has less than the clearance."""
_MOVES = ((1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1))


@dataclass(frozen=True)
class Berth:
    """Describes the docking approach to an exact place: its way, and the cells that it takes."""

    node: int
    """Of the roadmap, from which it is approached."""
    way: tuple[Point, ...] = ()
    """From that node, which is left out, to the place."""
    cells: tuple[int, ...] = ()
    """The other cells, free or not, that the robot overlaps on that way."""
    yaw: float | None = None
    """With one, the way's last line has this direction, and is left backwards."""
    yaws: tuple[float, ...] = ()
    """On a lattice: the robot's yaw at each point of the way."""
    dock: Dock | None = None
    """If the place is its staging pose. The cells then reach as far as the dock."""

    def poses(self, start: Pose) -> tuple[Pose, ...]:
        """On a lattice: the whole way, from the pose of its node."""
        return start, *((*point, yaw) for point, yaw in zip(self.way, self.yaws))


def snug(base: BaseSettings) -> float:
    """The radius of a disc that must fit at a place. Lanes keep the whole clearance."""
    return base.radius + base.clearance / 2


def find_berth(site: Site, base: BaseSettings, place: Exact, cell: int = -1) -> Berth | None:
    """None if the robot does not fit or cannot get there. A free `cell` is tried first."""
    point, yaw = (place[0], place[1]), place[2] if len(place) > 2 else None
    if not has_room(site.bounds, [point], snug(base)):
        return None
    last = [point] if yaw is None else _run_up(site, base, point, yaw)
    found = _straight(site, base, last[0], cell) or _winding(site, base, last[0])
    if not found:
        return None
    start, corners = found
    centre = site.floor.centre(site.floor.cell(start))
    way = (*corners, *last[math.dist(last[0], centre) < _SAME and not corners :])
    swept = touched(site.floor, *along((centre, *way)), snug(base))
    return Berth(node=start, way=way, cells=tuple(c for c in swept if c != start), yaw=yaw)


def with_dock(
    site: Site, shape: Shape, berth: Berth, place: Exact, stand: Collection[int]
) -> Berth:
    """Add the floor between a place and its dock, if it has one. `stand` has the node's cells."""
    if not (dock := site.dock_at(place)):
        return berth
    way = along((dock.staging[:2], dock.pose[:2]))
    swept = touched(site.floor, *way, shape.radius + shape.clearance)
    more = (cell for cell in swept if cell not in stand and cell not in berth.cells)
    return replace(berth, cells=(*berth.cells, *more), dock=dock)


def _run_up(site: Site, base: BaseSettings, point: Point, yaw: float) -> list[Point]:
    for share in _RUN_UPS:
        length = share * base.cell_size
        start = point[0] - length * math.cos(yaw), point[1] - length * math.sin(yaw)
        if has_room(site.bounds, (start, point), snug(base)):
            return [start, point]
    return [point]


def _near_cells(site: Site, point: Point) -> list[int]:
    """The free ones round a point, best first: connected, upstream of it, and near."""
    floor, (col, row) = site.floor, site.floor.cell_at(*point)
    around = [(col + i, row + j) for i in (-1, 0, 1) for j in (-1, 0, 1)]

    def drawbacks(cell: int) -> tuple[bool, bool, float]:
        x, y = floor.centre(floor.cell(cell))
        heading, distance = math.atan2(point[1] - y, point[0] - x), math.dist((x, y), point)
        against = distance > _SAME and site.zones.forbids(*along(((x, y), point)), heading).any()
        return not site.connected[cell], bool(against), distance

    return sorted((floor.index(c) for c in around if floor.is_free(c)), key=drawbacks)


def _straight(
    site: Site, base: BaseSettings, point: Point, preferred: int
) -> tuple[int, list[Point]] | None:
    """A cell that is cut off serves only if no way leads to a connected one."""
    cells = _near_cells(site, point)
    for cell in sorted(cells, key=lambda cell: cell != preferred):
        if has_room(site.bounds, (site.floor.centre(site.floor.cell(cell)), point), snug(base)):
            far = None if site.connected[cell] else _winding(site, base, point)
            return far or (cell, [])
    return None


@kernel
def _search(free: Array, start: Array, ends: Array, sizes: tuple) -> Array:
    """Dijkstra's search on a lattice round `start`, until it is a step from one of `ends`.

    All is in pixels. Return the points from that end back to the start, or none.
    """
    step, least, ample, longest = sizes
    half = int(longest / step) + 1
    marks = np.full((2 * half + 1, 2 * half + 1), -1, np.int32)
    for end in range(len(ends)):
        i, j = round((ends[end, 0] - start[0]) / step), round((ends[end, 1] - start[1]) / step)
        if max(abs(i), abs(j)) <= half:
            marks[i + half, j + half] = end
    came = np.full(marks.shape, -1, np.int8)
    queue = [(0.0, 0.0, 0, 0, 0)]
    while queue:
        cost, length, i, j, move = heapq.heappop(queue)
        if came[i + half, j + half] >= 0:
            continue
        came[i + half, j + half] = move
        space = pixel_room(free, start[0] + i * step, start[1] + j * step, ample)
        if space < least or length + 2 * step > longest:
            continue
        if marks[i + half, j + half] >= 0:
            return _way_back(came, start, ends[marks[i + half, j + half]], i, j, step)
        for move, (di, dj) in enumerate(_MOVES):
            if came[i + di + half, j + dj + half] < 0:
                stride = step * math.hypot(di, dj)
                weight = 1 + _SQUEEZE * (ample - space) / (ample - least + 1e-9)
                heapq.heappush(
                    queue, (cost + stride * weight, length + stride, i + di, j + dj, move)
                )
    return np.empty((0, 2))


@kernel
def _way_back(came: Array, start: Array, end: Array, i: int, j: int, step: float) -> Array:
    half, points = len(came) // 2, [(end[0], end[1])]
    while i or j:
        di, dj = _MOVES[came[i + half, j + half]]
        i, j = i - di, j - dj
        points.append((start[0] + i * step, start[1] + j * step))
    return np.array(points)


def _winding(site: Site, base: BaseSettings, point: Point) -> tuple[int, list[Point]] | None:
    """The nearest connected cell round any obstacles, and the corners of the way from it."""
    floor, bounds = site.floor, site.bounds
    rows, cols = np.divmod(np.flatnonzero(site.connected), floor.width)
    ends = np.column_stack(bounds.to_grid(*floor.to_map(cols + 0.5, rows + 0.5)))
    metres = base.radius / 5, snug(base) - 1e-6, base.radius + base.clearance, LONGEST
    sizes = tuple(length / bounds.cell_size for length in metres)
    way = _search(np.ascontiguousarray(bounds.free), np.array(bounds.to_grid(*point)), ends, sizes)
    if not len(way):
        return None
    x, y = bounds.to_map(*way.T)
    return floor.index(floor.cell_at(x[0], y[0])), _corners(bounds, base, x, y)


def _corners(bounds: Floor, base: BaseSettings, x: Array, y: Array) -> list[Point]:
    """Straighten a way, but give up hardly any of the room that it has."""
    rooms = room(bounds, x, y, base.radius + base.clearance)
    points, corners, here = list(zip(x.tolist(), y.tolist())), [], 0
    while here + 1 < len(points):
        reach = here + 1
        while reach + 1 < len(points):
            wanted = max(rooms[here : reach + 2].min() - base.clearance / 10, snug(base))
            if not has_room(bounds, (points[here], points[reach + 1]), wanted):
                break
            reach += 1
        corners.append(points[here := reach])
    return corners[:-1]


def nearest_fit(site: Site, base: BaseSettings, point: Point) -> Point | None:
    """The nearest place, to the centimetre, at which the robot fits and to which it can get."""
    for reach in (0.5, 2.0, 8.0):
        offsets = np.linspace(-reach, reach, 51) * base.cell_size
        x, y = (np.round(axis.ravel(), 2) for axis in np.meshgrid(*np.add.outer(point, offsets)))
        fitting = np.flatnonzero(room(site.bounds, x, y, snug(base)) >= snug(base) - 1e-9)
        distances = np.hypot(x[fitting] - point[0], y[fitting] - point[1])
        for number in fitting[np.argsort(distances, kind="stable")[:400:20]]:
            if find_berth(site, base, found := (float(x[number]), float(y[number]))):
                return found
    return None


def _fits(site: Site, shape: Shape, place: Exact) -> bool:
    poses = np.array([(*place[:2], yaw) for yaw in place[2:] or map(site.floor.yaw, range(4))])
    sweeps = Sweeps(site.bounds, site.floor, shape)
    return bool(sweeps.are_clear(poses, poses, shape.clearance / 2).any())


class Misplaced(ValueError):
    """Raised when no robot can stand at a place. The text says why, and where one could."""


@lru_cache(maxsize=4096)
def settle(site: Site, base: BaseSettings, place: Exact) -> tuple[int, Exact]:
    """The cell from which a place in metres is served, and the place as it is kept."""
    floor, point, base = site.floor, (place[0], place[1]), site.on_grid(base)
    cell, plain = floor.cell_at(*point), len(place) == 2
    if plain and floor.is_free(cell) and math.dist(point, floor.centre(cell)) < _SAME:
        return floor.index(cell), ()
    if berth := find_berth(site, base, place):
        return berth.node, place
    if any(_fits(site, each.shape, place) for each in site.types if each.shape.corners):
        x, y = centres(floor)
        return int(
            np.where(site.connected, np.hypot(x - point[0], y - point[1]), np.inf).argmin()
        ), place
    nearest = nearest_fit(site, base, point)
    if plain and floor.is_free(cell) and not site.strict:  # Such places have always been taken.
        near = nearest and math.dist(nearest, point) < math.dist(floor.centre(cell), point)
        return settle(site, base, nearest) if nearest and near else (floor.index(cell), ())
    fits = has_room(site.bounds, [point], snug(base))
    cause = "cut off from the floor" if fits else "blocked: the robot does not fit there"
    cause = cause if fits or floor.contains(cell) else "outside the map"
    hint = "; the nearest place where it can stand is x {:g}, y {:g}" if nearest else ""
    level = site.building.level_at(*point)
    where = "x {:g}, y {:g}".format(*level.to_own(point)) + f" on {level.name}" * bool(level.name)
    raise Misplaced(f"{where} is {cause}{hint.format(*level.to_own(nearest or ()))}")
