"""A site's cells drawn over the map that they were made from."""

import math
from collections.abc import Container, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from warehouse.errors import InputError
from warehouse.site.building import Building
from warehouse.site.fitting.coverage import Coverage
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.roadmap.lattice import BACKWARDS, FORWARDS, RIGHT, after
from warehouse.site.roadmap.reach import TypeReach
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.site.site import Site

_WALL, _SPACE, _INK = (70, 74, 82), (255, 255, 255), (20, 20, 20)
_USABLE, _CUT_OFF, _TURN = (110, 190, 235), (240, 130, 40), (40, 110, 170)
_STATION, _CHARGER, _PARKING = (130, 40, 160), (0, 130, 60), (30, 60, 170)
_KEEP_OUT, _ZONE = (200, 150, 150), (200, 230, 120)
_APPROACHED, _MISSED = (250, 215, 60), (220, 20, 20)
_DEVICE = 230, 40, 150
_MARGIN = 30
_LONGEST = 4000
_LINE = 12


class _View:
    """Where the picture's pixels lie."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        cells = max(np.ptp(axis.edges) for axis in floor.axes) / floor.cell_size
        self.side = min(max(1000 // round(cells), 12), 40, max(_LONGEST // round(cells), 1))
        self.scale = self.side / floor.cell_size
        self.metres = [
            axis.edges[0] + (np.arange(round(np.ptp(axis.edges) * self.scale)) + 0.5) / self.scale
            for axis in floor.axes
        ]

    def places(self) -> tuple[np.ndarray, np.ndarray]:
        return self._floor.from_local(*np.meshgrid(*self.metres))

    def sample(self, image: Floor, values: np.ndarray) -> np.ndarray:
        """Of an array that has a number for each pixel of the image."""
        cols, rows = image.to_grid(*self.places())
        cols, rows = cols.clip(-1, image.width) + 1, rows.clip(-1, image.height) + 1
        padded = np.pad(values.astype(np.uint8), 1)
        return padded[rows.astype(int), cols.astype(int)]

    def at(self, place: Sequence[float]) -> tuple[float, float]:
        local = self._floor.to_local(place[0], place[1])
        x, y = (_MARGIN + (at - a.edges[0]) * self.scale for at, a in zip(local, self._floor.axes))
        return x, y

    def arrow(self, place: Sequence[float], yaw: float) -> list[tuple[float, float]]:
        turn = complex(math.cos(yaw), math.sin(yaw)) * self._floor.cell_size
        points = (complex(*place[:2]) + turn * p for p in (0, 1, 0.7 + 0.2j, 1, 0.7 - 0.2j))
        return [self.at((point.real, point.imag)) for point in points]


def draw_site(site: Site, path: Path, coverage: Coverage | None = None) -> None:
    """Rows and columns run as the grid has them, and are numbered along the edges."""
    view = _View(site.floor)
    pixels = np.array([_WALL, _SPACE], np.uint8)[view.sample(site.walls, site.walls.free)]
    _tint_zones(pixels, site, view)
    _tint_cells(pixels, site, view)
    if coverage:
        for mask, colour in ((~coverage.beside, _APPROACHED), (~coverage.reached, _MISSED)):
            pixels[view.sample(coverage.image, coverage.drivable & mask) > 0] = colour
    picture, pen = _framed(pixels, site, view)
    _mark_places(pen, site, view)
    keys = [("usable cell", _USABLE), ("cut off", _CUT_OFF), *_usual_keys(site)]
    missed = [("long approach", _APPROACHED), ("not reached", _MISSED)] * bool(coverage)
    _legend(pen, picture.height - _MARGIN + 10, keys + missed)
    _save(picture, path)


def draw_roadmap(roadmap: Roadmap, reach: TypeReach, path: Path) -> None:
    """One type's lanes, with a dot where it can turn, and the places that it does not reach."""
    site, lattice = roadmap.site, roadmap.lattice
    view = _View(site.floor)
    pixels = np.array([_WALL, _SPACE], np.uint8)[view.sample(site.walls, site.walls.free)]
    _tint_zones(pixels, site, view)
    picture, pen = _framed(pixels, site, view)
    for move in (FORWARDS, BACKWARDS, RIGHT):
        for state in reach.states[lattice.moves[reach.states] >> move & 1 > 0].tolist():
            x, y = view.at(roadmap.pose(state))
            if move != RIGHT:
                pen.line((x, y, *view.at(roadmap.pose(after(lattice, state, move)))), _USABLE, 2)
            elif view.side > 5:
                pen.ellipse((x - 2, y - 2, x + 2, y + 2), _TURN)
    _mark_places(pen, site, view, reach.missed)
    keys = [("lane", _USABLE), ("it can turn", _TURN), *_usual_keys(site), ("not reached", _MISSED)]
    _legend(pen, picture.height - _MARGIN + 10, keys)
    _save(picture, path)


def _framed(pixels: np.ndarray, site: Site, view: _View) -> tuple[Image.Image, ImageDraw.ImageDraw]:
    size = (max(pixels.shape[1] + 2 * _MARGIN, 820), pixels.shape[0] + 2 * _MARGIN)
    picture = Image.new("RGB", size, _SPACE)
    picture.paste(Image.fromarray(pixels), (_MARGIN, _MARGIN))
    _number_edges(pen := ImageDraw.Draw(picture), site, view)
    return picture, pen


def _save(picture: Image.Image, path: Path) -> None:
    try:
        picture.save(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {error}") from None


def _width(pen: ImageDraw.ImageDraw, text: str) -> int:
    """Before Pillow 9.2, `textlength` and `textbbox` fail on the default font."""
    return pen.getfont().getmask(text).size[0]


def _tint(pixels: np.ndarray, covered: np.ndarray, colour: tuple[int, int, int]) -> None:
    pixels[covered] = pixels[covered] // 3 + np.array(colour, np.uint8) // 3 * 2


def _tint_zones(pixels: np.ndarray, site: Site, view: _View) -> None:
    zones, free = site.zones, view.sample(site.walls, site.walls.free) > 0
    if zones.bounds:
        _tint(pixels, free & (view.sample(zones.bounds, zones.bounds.free) == 0), _KEEP_OUT)
        if zones.speeds is not None:
            _tint(pixels, free & (view.sample(zones.bounds, zones.speeds < np.inf) > 0), _ZONE)
        if zones.costs is not None:
            _tint(pixels, view.sample(zones.bounds, zones.costs) > 0, _ZONE)
    for area in (*zones.no_waiting, *(zone.area for zone in zones.one_way)):
        _tint(pixels, free & area.contains(*view.places()), _ZONE)


def _tint_cells(pixels: np.ndarray, site: Site, view: _View) -> None:
    """A cell is drawn as a square round its centre, whatever the gap to the next."""
    floor, numbers, inside = site.floor, [], []
    for axis, along in zip(floor.axes, view.metres):
        numbers.append((np.searchsorted(axis.edges, along) - 1).clip(0, len(axis.centres) - 1))
        border = 0.6 / view.scale if view.side > 3 else 0
        inside.append(abs(along - axis.centres[numbers[-1]]) < floor.cell_size / 2 - border)
    kinds = floor.free * (2 - site.connected.reshape(floor.free.shape))
    areas = kinds[np.ix_(*numbers[::-1])] * np.outer(*inside[::-1])
    _tint(pixels, areas == 1, _USABLE)
    _tint(pixels, areas > 1, _CUT_OFF)


def _number_edges(pen: ImageDraw.ImageDraw, site: Site, view: _View) -> None:
    step = next(step for step in (1, 2, 5, 10, 20, 50) if step * view.side >= 28)
    for col in range(0, site.floor.width, step):
        pen.text((view.at(site.floor.centre((col, 0)))[0] - 3 * len(str(col)), 15), str(col), _INK)
    for row in range(0, site.floor.height, step):
        pen.text((4, view.at(site.floor.centre((0, row)))[1] - 6), str(row), _INK)


def _mark_places(
    pen: ImageDraw.ImageDraw, site: Site, view: _View, missed: Container[str | Cell] = ()
) -> None:
    side = view.side

    def dot(cell: Cell, key: str | Cell, colour: tuple[int, int, int]) -> tuple[float, float]:
        place = site.exact.get(key) or site.floor.centre(cell)
        (x, y), colour = view.at(place), _MISSED if key in missed else colour
        pen.ellipse((x - side / 4, y - side / 4, x + side / 4, y + side / 4), colour)
        if len(place) > 2:
            pen.line(view.arrow(place, place[-1]), colour, 2)
        return x, y

    _mark_building(pen, site.building, view)
    for zone in site.zones.one_way:
        pen.line(view.arrow(np.mean(zone.area.corners, axis=0).tolist(), zone.yaw), _INK, 2)
    for cells, colour in ((site.parking, _PARKING), (site.chargers, _CHARGER)):
        for cell in cells:
            dot(cell, cell, colour)
    for name, cell in site.stations.items():
        x, y = dot(cell, name, _STATION)
        if name not in site.addresses or name in missed:
            _label(pen, x, y + side / 4 + 1, name)


def _label(pen: ImageDraw.ImageDraw, x: float, top: float, name: str) -> None:
    label = name.encode("latin-1", "replace").decode("latin-1")  # All that the font has.
    left = x - _width(pen, label) / 2
    pen.rectangle((left, top, left + _width(pen, label), top + _LINE), _SPACE)
    pen.text((left, top), label, _INK)


def _mark_building(pen: ImageDraw.ImageDraw, building: Building, view: _View) -> None:
    for door in building.doors:
        pen.line(list(map(view.at, door.ends)), _DEVICE, 3)
    for name, cabin in ((lift.name, cabin) for lift in building.lifts for cabin in lift.cabins):
        pen.line(list(map(view.at, (*cabin.corners, cabin.corners[0]))), _DEVICE, 2)
        x, y = view.at(cabin.frame)
        _label(pen, x, y - _LINE / 2, name)
    for level in building.levels:
        xs, _ = zip(*map(view.at, level.extent))
        _label(pen, (min(xs) + max(xs)) / 2, 1, level.name)


def _usual_keys(site: Site) -> list[tuple[str, tuple[int, int, int]]]:
    return [
        ("blocked", _WALL),
        ("station", _STATION),
        ("charger", _CHARGER),
        ("parking", _PARKING),
        *[("keep out", _KEEP_OUT), ("zone", _ZONE)] * bool(site.zones.bounds),
        *[("door or lift", _DEVICE)] * bool(site.building.devices),
    ]


def _legend(pen: ImageDraw.ImageDraw, y: int, keys: list[tuple[str, tuple[int, int, int]]]) -> None:
    x = float(_MARGIN)
    for label, colour in keys:
        pen.rectangle((x, y, x + 10, y + 10), colour)
        pen.text((x + 14, y), label, _INK)
        x += 28 + _width(pen, label)
