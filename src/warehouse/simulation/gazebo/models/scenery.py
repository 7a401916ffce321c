"""What stands still in a world: the floor with its markings, the walls, racks and boxes."""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from warehouse.colours import Colour
from warehouse.simulation.gazebo.models.dialect import Dialect
from warehouse.simulation.gazebo.models.sdf import GROUND, SOLID, collision, named, visual
from warehouse.site.grid.floor import Cell, Floor, Point
from warehouse.site.grid.rectangles import Rectangle, rectangles
from warehouse.site.site import Site

MODELS = "ground", "walls"
_FLOOR, _WALL, _WHITE = (0.66, 0.66, 0.64), (0.88, 0.87, 0.82), (0.97, 0.97, 0.97)
_PLINTH, _UPRIGHT, _BEAM = (0.25, 0.27, 0.3), (0.1, 0.25, 0.6), (0.95, 0.42, 0.08)
_CARTONS = (0.72, 0.53, 0.32), (0.8, 0.64, 0.42), (0.62, 0.45, 0.27)
_STATION, _CHARGER, _PARKING = (0.98, 0.78, 0.1), (0.1, 0.62, 0.3), (0.25, 0.42, 0.75)
_DOOR, _LEAF = (0.85, 0.2, 0.55), 0.04
_MOST_BAYS = 150
"""On a site with more bays than this, racks are plain blocks, so that the window stays quick."""
_LEVELS = 2


class _Block(NamedTuple):
    """A cuboid in a grid's cells: its middle and size on the floor, and its heights in metres."""

    col: float
    row: float
    width: float
    depth: float
    bottom: float
    top: float
    colour: Colour

    def solid(self, grid: Floor) -> tuple[tuple, dict]:
        """Return its pose and its geometry."""
        x, y = grid.to_map(self.col, self.row)
        size = self.width * grid.cell_size, self.depth * grid.cell_size, self.top - self.bottom
        return (x, y, (self.bottom + self.top) / 2, 0, 0, grid.origin[2]), {"box": {"size": size}}


def _filling(area: Rectangle, bottom: float, top: float, colour: Colour) -> _Block:
    middle = area.col + area.width / 2, area.row + area.height / 2
    return _Block(*middle, area.width, area.height, bottom, top, colour)


def _obstacles(blocks: Sequence[_Block], grid: Floor) -> Iterator[Element]:
    """Yield the same shape to touch and to see: gz-sim's lidar sees visuals, and Classic's not."""
    for number, block in enumerate(blocks):
        yield collision(f"box_{number}", *block.solid(grid), SOLID)
        yield visual(f"box_{number}", *block.solid(grid), block.colour)


def _decorations(
    name: str, blocks: Sequence[_Block], grid: Floor, dialect: Dialect
) -> Iterator[Element]:
    for number, block in enumerate(blocks):
        yield dialect.decoration(visual(f"{name}_{number}", *block.solid(grid), block.colour))


def _static(name: str, *parts: Element) -> Element:
    return named("model", name, named("link", "link", *parts), static=True)


def _bays(area: Rectangle, bay: float) -> tuple[int, int]:
    return max(round(area.width / bay), 1), max(round(area.height / bay), 1)


def _shelving(area: Rectangle, bay: float, bottom: float, level: float) -> Iterator[_Block]:
    """Yield the uprights, decks and cartons above a rack's plinth. A bay's side is in cells."""
    cols, rows = _bays(area, bay)
    width, depth, post = area.width / cols, area.height / rows, bay / 12
    for i, j in product(range(cols + 1), range(rows + 1)):
        if i in (0, cols) or j in (0, rows):
            col = area.col + post / 2 + i * (area.width - post) / cols
            row = area.row + post / 2 + j * (area.height - post) / rows
            yield _Block(col, row, post, post, bottom, bottom + _LEVELS * level, _UPRIGHT)
    for number in range(_LEVELS):
        deck = bottom + number * level
        beams = _filling(area, deck, deck + level / 8, _BEAM)
        yield beams._replace(width=area.width - post / 2, depth=area.height - post / 2)
        for i, j in product(range(cols), range(rows)):
            if kind := (3 * i + 5 * j + 2 * number + area.col + area.row) % 7:  # Some are empty.
                middle = area.col + (i + 0.5) * width, area.row + (j + 0.5) * depth
                share, top = 0.66 + 0.03 * kind, deck + level * (0.55 + 0.1 * (kind % 3))
                yield _Block(*middle, share * width, share * depth, deck, top, _CARTONS[kind % 3])


def walls(site: Site, robot_height: float, dialect: Dialect) -> Element:
    """Return all that the map blocks. Where the map is open at its edge, a fence stands outside.

    A block that stands free of the edge, and is about a cell or more each way, is drawn as a rack.
    Its plinth is solid and higher than a robot, so lidars see what the map shows.
    """
    grid = site.walls
    blocked = np.pad(~grid.free, 1)
    for edge, inner in ((0, 1), (-1, -2)):
        blocked[edge, 1:-1] = not blocked[inner, 1:-1].all()
        blocked[1:-1, edge] = not blocked[1:-1, inner].all()
    areas = [Rectangle(col - 1, row - 1, *size) for col, row, *size in rectangles(blocked)]
    bay = site.floor.cell_size / grid.cell_size
    racks = [
        area
        for area in areas
        if min(area.width, area.height) >= 0.6 * bay
        and min(area.col, area.row) > 0
        and area.col + area.width < grid.width
        and area.row + area.height < grid.height
    ]
    level, plinth = 0.6 * site.floor.cell_size, 1.2 * robot_height
    looks = dict.fromkeys(racks, (plinth + level, _UPRIGHT))
    shelving = []
    if sum(math.prod(_bays(rack, bay)) for rack in racks) <= _MOST_BAYS:
        looks = dict.fromkeys(racks, (plinth, _PLINTH))
        shelving = [block for rack in racks for block in _shelving(rack, bay, plinth, level)]
    solids = [_filling(area, 0, *looks.get(area, (plinth, _WALL))) for area in areas]
    return _static(
        "walls", *_obstacles(solids, grid), *_decorations("rack", shelving, grid, dialect)
    )


def _marking(
    middle: tuple[float, float], colour: Colour, sign: Sequence[tuple[float, float, Colour]]
) -> Iterator[_Block]:
    """Yield a square of paint, and on it a sign of rectangles whose sides are in cells."""
    for layer, (width, depth, paint) in enumerate([(0.9, 0.9, colour), *sign], 1):
        yield _Block(*middle, width, depth, 0, 0.003 * layer, paint)


def ground(site: Site, dialect: Dialect) -> Element:
    """Return the floor. Stations are yellow, chargers green with a plus, parking a blue frame."""
    floor, grid = site.floor, site.walls

    def middle(key: str | Cell, cell: Cell) -> tuple[float, float]:
        x, y, *_ = site.exact.get(key) or floor.centre(cell)
        return floor.to_grid(x, y)

    target, plus = [(0.55, 0.55, _PLINTH), (0.4, 0.4, _STATION)], [(0.6, 0.16), (0.16, 0.6)]
    marks: list[_Block] = []
    for name, cell in site.stations.items():
        marks += _marking(middle(name, cell), _STATION, target)
    for cell in site.chargers:
        marks += _marking(middle(cell, cell), _CHARGER, [(*bar, _WHITE) for bar in plus])
    for cell in site.parking:
        marks += _marking(middle(cell, cell), _PARKING, [(0.76, 0.76, _FLOOR)])
    slab = _filling(Rectangle(0, 0, grid.width, grid.height), -0.01, 0, _FLOOR)
    return _static(
        "ground",
        collision("plane", (0,) * 6, {"plane": {"normal": (0, 0, 1)}}, GROUND, friction=10.0),
        *_decorations("floor", [slab], grid, dialect),
        *_decorations("place", marks, floor, dialect),
    )


def leaf(name: str, ends: tuple[Point, Point], height: float, sunk: float) -> Element:
    """Return a shut door between two points, which lies so many metres below its place."""
    (x, y), (to_x, to_y) = ends
    pose = (x + to_x) / 2, (y + to_y) / 2, height / 2, 0, 0, math.atan2(to_y - y, to_x - x)
    shape = {"box": {"size": (math.dist(*ends), _LEAF, height)}}
    parts = collision("box_0", pose, shape, SOLID), visual("box_0", pose, shape, _DOOR)
    return named(
        "model", name, named("link", "link", *parts), static=True, pose=(0, 0, -sunk, 0, 0, 0)
    )


def box(name: str, floor: Floor, cell: Cell, height: float) -> Element:
    """Return a carton that fills a cell."""
    return _static(
        name, *_obstacles([_filling(Rectangle(*cell, 1, 1), 0, height, _CARTONS[0])], floor)
    )
