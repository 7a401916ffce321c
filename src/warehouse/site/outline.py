"""A site as the web pages draw it."""

import base64
import io
import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from warehouse.site.building import Building
from warehouse.site.grid.floor import Cell, Floor, Point
from warehouse.site.site import Site
from warehouse.site.zones import finer

Colour = tuple[int, int, int, int]

_LONGEST_SIDE = 4096
_COLOURS = (
    (26, 34, 48, 255),  # Free
    (80, 95, 122, 255),  # A wall
    (40, 48, 62, 255),  # Unknown
    (88, 44, 52, 255),  # Kept out of
    (62, 56, 40, 255),  # Slow
    (52, 40, 54, 255),  # Avoided
)


def picture(
    image: Floor, values: NDArray[np.uint8], colours: Sequence[Colour]
) -> dict[str, object]:
    """A PNG with a colour for each value, and where it lies."""
    step = math.ceil(max(values.shape) / _LONGEST_SIDE)
    png, file = Image.fromarray(np.ascontiguousarray(values[::step, ::step])), io.BytesIO()
    png.putpalette([part for colour in colours for part in colour[:3]])
    png.save(file, "png", transparency=bytes(colour[3] for colour in colours))
    return {
        "url": f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}",
        "corners": [image.to_map(*at) for at in ((0, 0), (image.width, 0), (0, image.height))],
    }


def body(floor: Floor, radius: float, corners: Iterable[Point]) -> dict[str, object]:
    """A robot's size in cells: its radius, and its corners with x ahead and y to the right."""
    size = floor.cell_size
    outline = [(round(x / size, 3), round(-y / size, 3)) for x, y in corners]
    return {"radius": round(radius / size, 3), "outline": outline}


def _ground(site: Site) -> dict[str, object]:
    zones = site.zones
    walls = finer(site.walls) if zones.bounds else site.walls
    values = (~walls.free).astype(np.uint8)
    if site.walls.unknown is not None and site.walls.unknown.shape == values.shape:
        values[site.walls.unknown] = 2
    if zones.costs is not None:
        values[zones.costs > 0] = 5
    if zones.speeds is not None:
        values[walls.free & np.isfinite(zones.speeds)] = 4
    if zones.bounds:
        values[walls.free & ~zones.bounds.free] = 3
    return picture(walls, values, _COLOURS)


def _building(building: Building) -> dict[str, object]:
    """In metres of the sheet."""
    names = [level.name for level in building.levels]
    return {
        "levels": [
            {"name": at.name, "frame": at.frame, "extent": at.extent} for at in building.levels
        ],
        "doors": [{"name": door.name, "ends": door.ends} for door in building.doors],
        "cabins": [
            {"name": lift.name, "level": names[at.level], "corners": at.corners, "ends": at.ends}
            for lift in building.lifts
            for at in lift.cabins
        ],
    }


def outline(site: Site) -> dict[str, object]:
    """Places are in cells, where a centre ends in .5. Pictures and zones are in metres."""
    floor, zones = site.floor, site.zones

    def at(cell: Cell, key: str | Cell = "") -> tuple[float, float]:
        place = site.exact.get(key)
        return floor.to_grid(place[0], place[1]) if place else (cell[0] + 0.5, cell[1] + 0.5)

    across, down = floor.axes
    return {
        "rows": floor.rows(),
        "lines": [
            ((a.centres - a.edges[0]) / floor.cell_size).round(4).tolist() for a in (across, down)
        ],
        "frame": {
            "corner": floor.from_local(float(across.edges[0]), float(down.edges[0])),
            "yaw": floor.origin[2],
            "size": floor.cell_size,
        },
        "ground": _ground(site),
        "zones": [
            *({"corners": zone.area.corners, "one_way": zone.yaw} for zone in zones.one_way),
            *({"corners": area.corners, "no_waiting": True} for area in zones.no_waiting),
        ],
        **_building(site.building),
        "stations": [(name, *at(cell, name)) for name, cell in site.stations.items()],
        "groups": list(site.groups.items()),
        "chargers": [at(cell, cell) for cell in site.chargers],
        "parking": [at(cell, cell) for cell in site.parking + site.waiting],
    }
