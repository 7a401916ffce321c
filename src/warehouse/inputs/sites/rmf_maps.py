"""Draws the levels of an Open-RMF building as `map_server` maps, and writes a site for them."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from scipy import ndimage

from warehouse import limits
from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.inputs.sites.rmf import RmfBuilding, RmfLevel, RmfPlace, Segment, file_name
from warehouse.inputs.sites.writer import dumped
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Misplaced, nearest_fit, settle
from warehouse.site.grid.floor import Floor
from warehouse.site.site import Site
from warehouse.site.zones import Area

_PIXEL, _BORDER = 0.05, 0.5
_WALL, _SILL = 0.05, 0.4
"""Metres to each side of a wall's line, and of a door's that are floor."""
_BLACK, _GREY, _WHITE = 0, 205, 254
_NUDGE = 0.5
"""Metres by which a named place may be moved, for a robot to fit there."""


def _strip(ends: Segment, aside: float, beyond: float = 0.0) -> list[complex]:
    along = (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    start, end, left = ends[0] - along * beyond, ends[1] + along * beyond, 1j * along * aside
    return [start - left, end - left, end + left, start + left]


def _fill(image: Floor, mask: Array, polygons: Sequence[Sequence[complex]], value: bool) -> None:
    for corners in polygons:
        window, covered = Area(tuple((at.real, at.imag) for at in corners)).pixels(image)
        mask[window][covered] = value


def _draw(level: RmfLevel, name: str) -> tuple[Floor, Array]:
    """Return where the map lies, and its greys. If no floor is drawn, the walls enclose it."""
    points = np.array([at for part in (*level.walls, *level.floors) for at in part])
    left, bottom = (
        math.floor((axis.min() - _BORDER) / _PIXEL) for axis in (points.real, points.imag)
    )
    right, top = (math.ceil((axis.max() + _BORDER) / _PIXEL) for axis in (points.real, points.imag))
    limits.check_limit((right - left) * (top - bottom), limits.PIXELS, "pixels of 5 cm", name)
    origin = round(left * _PIXEL, 2), round(bottom * _PIXEL, 2), 0.0
    image = Floor(np.zeros((top - bottom, right - left), bool), _PIXEL, origin)
    walls, floor = image.free.copy(), image.free.copy()
    _fill(image, walls, [_strip(ends, _WALL, _WALL) for ends in level.walls], True)
    _fill(image, floor, level.floors, True)
    if not level.floors:
        _fill(image, floor, [_strip(ends, _WALL, _WALL) for ends in level.openings], True)
        floor = ndimage.binary_fill_holes(walls | floor)
    _fill(image, floor, level.holes, False)
    _fill(image, floor, [*level.cabins, *(_strip(ends, _SILL) for ends in level.openings)], True)
    _fill(image, walls, [_strip(ends, 4 * _WALL, -_PIXEL / 4) for ends in level.openings], False)
    _fill(image, walls, [[at + (sum(c) / 4 - at) * 0.03 for at in c] for c in level.cabins], False)
    edge = ndimage.binary_dilation(floor, iterations=2) & ~floor
    return image, np.where(walls | edge, _BLACK, np.where(floor, _WHITE, _GREY)).astype(np.uint8)


def write_building(building: RmfBuilding, target: Path, site_file: Path) -> None:
    """Write each level's map beside `target`, and their site, with no places, as `site_file`."""
    levels: dict[str, dict[str, str]] = {}
    try:
        for number, (name, level) in enumerate(building.levels.items()):
            stem = f"{target.stem}-{file_name(name)}"
            stem += f"-{number}" * any(own["map"] == f"{stem}.yaml" for own in levels.values())
            image, values = _draw(level, name)
            Image.fromarray(values).save(target.with_name(f"{stem}.pgm"))
            keys = {"image": f"{stem}.pgm", "resolution": _PIXEL, "origin": list(image.origin)}
            keys |= {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
            text = yaml.safe_dump(keys, sort_keys=False, default_flow_style=None)
            target.with_name(f"{stem}.yaml").write_text(text, encoding="utf-8")
            levels[name] = {"map": f"{stem}.yaml"}
        content = {"format": 3, "levels": levels, "doors": building.doors, "lifts": building.lifts}
        site_file.write_text(dumped(content), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}") from None


def usable_places(building: RmfBuilding, site: Site, base: BaseSettings) -> dict[str, object]:
    """Return the places at which a robot fits on the fitted site, and note the others."""

    def usable(what: str, place: RmfPlace) -> dict[str, object] | None:
        level = site.building.level_called(place.level)
        x, y = level.to_sheet(place[:2])
        try:
            settle(site, base, (x, y))
        except Misplaced as error:
            near = nearest_fit(site, site.on_grid(base), (x, y))
            if not near or math.dist(near, (x, y)) > _NUDGE:
                building.notes.append(f"{what} is left out: {error}")
                return None
            building.notes.append(f"{what} is moved by {math.dist(near, (x, y)):.2f} m, to fit")
            x, y = (round(at, 4) for at in level.to_own(near))
            place = place._replace(x=x, y=y)
        return place._asdict()

    stations = {name: usable(name, place) for name, place in building.stations.items()}
    found = {
        "stations": {name: place for name, place in stations.items() if place},
        "chargers": list(filter(None, (usable("a charger", at) for at in building.chargers))),
        "parking": list(filter(None, (usable("a parking place", at) for at in building.parking))),
    }
    return {key: value for key, value in found.items() if value}
