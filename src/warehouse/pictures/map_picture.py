"""A site's cells drawn over the map that they were made from."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from warehouse.errors import InputError
from warehouse.floor.areas import label_areas
from warehouse.floor.grid import Cell
from warehouse.floor.site import Site

_WALL, _SPACE, _INK = (70, 74, 82), (255, 255, 255), (20, 20, 20)
_USABLE, _CUT_OFF = (110, 190, 235), (240, 130, 40)
_STATION, _CHARGER, _PARKING = (130, 40, 160), (0, 130, 60), (30, 60, 170)
_MARGIN = 30
_LONGEST = 4000
_LINE = 12


def draw_site(site: Site, path: Path) -> None:
    """Rows and columns run as in the map's image, and are numbered along the edges."""
    floor = site.floor
    side = min(
        max(1000 // max(floor.free.shape), 12), 40, max(_LONGEST // max(floor.free.shape), 1)
    )
    pixels = _walls(site, side)
    _tint_cells(pixels, site, side)
    size = (max(pixels.shape[1] + 2 * _MARGIN, 480), pixels.shape[0] + 2 * _MARGIN)
    picture = Image.new("RGB", size, _SPACE)
    picture.paste(Image.fromarray(pixels), (_MARGIN, _MARGIN))
    pen = ImageDraw.Draw(picture)
    _number_edges(pen, site, side)
    _mark_places(pen, site, side)
    _legend(pen, picture.height - _MARGIN + 10)
    try:
        picture.save(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {error}") from None


def _width(pen: ImageDraw.ImageDraw, text: str) -> int:
    """Before Pillow 9.2, `textlength` and `textbbox` fail on the default font."""
    return pen.getfont().getmask(text).size[0]


def _walls(site: Site, side: int) -> np.ndarray:
    floor, walls = site.floor, site.walls
    left, top = walls.to_grid(*floor.to_map(0, 0))
    scale = floor.cell_size / walls.cell_size
    cols = np.floor(left + (np.arange(floor.width * side) + 0.5) * scale / side).astype(int)
    rows = np.floor(top + (np.arange(floor.height * side) + 0.5) * scale / side).astype(int)
    padded = np.pad(walls.free, 1)
    free = padded[np.ix_(rows.clip(-1, walls.height) + 1, cols.clip(-1, walls.width) + 1)]
    return np.array([_WALL, _SPACE], np.uint8)[free.astype(np.uint8)]


def _tint_cells(pixels: np.ndarray, site: Site, side: int) -> None:
    tile = np.ones((side, side), bool)
    if side > 3:
        tile[0] = tile[:, 0] = False
    areas = label_areas(site.floor.free)
    for cells, colour in ((areas == 1, _USABLE), (areas > 1, _CUT_OFF)):
        covered = np.kron(cells, tile)
        pixels[covered] = pixels[covered] // 3 + np.array(colour, np.uint8) // 3 * 2


def _number_edges(pen: ImageDraw.ImageDraw, site: Site, side: int) -> None:
    step = next(step for step in (1, 2, 5, 10, 20, 50) if step * side >= 28)
    for col in range(0, site.floor.width, step):
        pen.text((_MARGIN + (col + 0.5) * side - 3 * len(str(col)), 15), str(col), _INK)
    for row in range(0, site.floor.height, step):
        pen.text((4, _MARGIN + (row + 0.5) * side - 6), str(row), _INK)


def _mark_places(pen: ImageDraw.ImageDraw, site: Site, side: int) -> None:
    def dot(cell: Cell, colour: tuple[int, int, int]) -> tuple[float, float]:
        x, y = (_MARGIN + (along + 0.5) * side for along in cell)
        pen.ellipse((x - side / 4, y - side / 4, x + side / 4, y + side / 4), colour)
        return x, y

    for cells, colour in ((site.parking, _PARKING), (site.chargers, _CHARGER)):
        for cell in cells:
            dot(cell, colour)
    for name, cell in site.stations.items():
        x, y = dot(cell, _STATION)
        label = name.encode("latin-1", "replace").decode("latin-1")  # All that the font has.
        left, top = x - _width(pen, label) / 2, y + side / 4 + 1
        pen.rectangle((left, top, left + _width(pen, label), top + _LINE), _SPACE)
        pen.text((left, top), label, _INK)


def _legend(pen: ImageDraw.ImageDraw, y: int) -> None:
    x = float(_MARGIN)
    for label, colour in (
        ("usable cell", _USABLE),
        ("cut off", _CUT_OFF),
        ("blocked", _WALL),
        ("station", _STATION),
        ("charger", _CHARGER),
        ("parking", _PARKING),
    ):
        pen.rectangle((x, y, x + 10, y + 10), colour)
        pen.text((x + 14, y), label, _INK)
        x += 28 + _width(pen, label)
