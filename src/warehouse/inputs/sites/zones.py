"""A site file's zones and masks."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from warehouse import limits
from warehouse.inputs.document import read_mapping
from warehouse.inputs.places import read_yaw
from warehouse.inputs.record import InputRecord
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites.map_server import read_mask
from warehouse.settings.hardware import BaseSettings
from warehouse.site.building import Level
from warehouse.site.grid.floor import Floor, Point
from warehouse.site.zones import Area, OneWay, Zones, finer, widened

KEYS = "zones", "keep_out_mask", "speed_mask"
_RULES = "keep_out", "speed", "one_way", "no_waiting"
_FARTHEST, _SLOWEST = 1e7, 0.03
_MOST_ZONES = _MOST_CORNERS = 1000


class ZoneEntry(NamedTuple):
    """Holds one zone's area and rules."""

    area: Area
    keep_out: bool
    speed: float
    one_way: float | None
    no_waiting: bool


def read_zone(entry: InputRecord, image: Floor, level: Level | None = None) -> ZoneEntry:
    """With a `level`, the image and the result are on the sheet."""
    zone = entry.lowered()
    zone.allow_only(("name", "x", "y", "corners", *_RULES))
    if not any(map(zone.has, _RULES)):
        raise zone.error(f"the zone has no rule: give one of {', '.join(_RULES)}")
    area = read_area(zone, "zone")
    area = area.on_sheet(level.frame) if level else area
    if not any(covered.any() for _, covered in area.strips(image)):
        raise zone.error("the zone covers no part of the map; its places are in metres")
    return ZoneEntry(
        area=area,
        keep_out=zone.flag("keep_out", False),
        speed=zone.number("speed", math.inf, least=_SLOWEST),
        one_way=read_yaw(zone, "one_way") if zone.has("one_way") else None,
        no_waiting=zone.flag("no_waiting", False),
    )


def read_zones(document: InputRecord, folder: Path, walls: Floor, base: BaseSettings) -> Zones:
    pixels = walls.size * math.ceil(walls.cell_size / 0.05) ** 2
    limits.check_limit(
        pixels, limits.PIXELS, "pixels of 5 cm on a site with zones", document.source
    )
    limits.check_limit(len(document.items_of("zones")), _MOST_ZONES, "zones", document.source)
    bounds, one_way, no_waiting = finer(walls), [], []
    speeds, costs = np.full(bounds.free.shape, np.inf, np.float32), None
    if document.has("keep_out_mask"):
        values = _mask(document, "keep_out_mask", folder, bounds)
        bounds.free[values == 100] = False
        costs = values.clip(min=0) * bounds.free
    if document.has("speed_mask"):
        values = _mask(document, "speed_mask", folder, bounds)
        limited = (values > 0) & (values < 100)  # Nav2 takes a limit of 0 for none.
        speeds[limited] = np.maximum(base.max_speed * (1 - values[limited] / 100), _SLOWEST)
    for entry in document.items_of("zones"):
        if not isinstance(entry, InputRecord):
            raise document.error("a zone is like {x: [0, 2], y: [1, 4], speed: 0.3}", "zones")
        zone = read_zone(entry, bounds)
        for window, covered in zone.area.strips(bounds):
            bounds.free[window] &= ~(covered & zone.keep_out)
            speeds[window] = np.minimum(speeds[window], np.where(covered, zone.speed, np.inf))
        one_way += [] if zone.one_way is None else [OneWay(zone.area, zone.one_way)]
        no_waiting += [zone.area] * zone.no_waiting
    return Zones(
        bounds=replace(bounds),
        speeds=None if np.isinf(speeds).all() else widened(speeds, base.radius / bounds.cell_size),
        one_way=tuple(one_way),
        no_waiting=tuple(no_waiting),
        costs=costs if costs is not None and costs.any() else None,
    )


def _mask(document: InputRecord, key: str, folder: Path, image: Floor) -> NDArray[np.int8]:
    """The mask's value at each pixel of the image."""
    path = user_path(document.text(key).replace("\\", "/"), folder)
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise document.error(f"{key} must be the mask's YAML file, not {path.name}", key)
    mask, costs = read_mask(read_mapping(path), path.parent)
    padded, values = np.pad(costs, 1), np.empty(image.free.shape, np.int8)
    for row in range(image.height):
        own = np.arange(image.width) + 0.5, np.full(image.width, row + 0.5)
        cols, rows = mask.to_grid(*image.to_map(*own))
        cols, rows = cols.clip(-1, mask.width) + 1, rows.clip(-1, mask.height) + 1
        values[row] = padded[rows.astype(int), cols.astype(int)]
    return values


def read_points(record: InputRecord, key: str) -> list[Point]:
    listed = InputRecord(record.source, record.lines.get(key, record.line))
    noun = "corner" if key == "corners" else "point"
    listed.update((f"{noun} {n}", pair) for n, pair in enumerate(record.items_of(key), 1))
    return [_pair(listed, name, "[x, y]") for name in listed]


def read_area(zone: InputRecord, noun: str) -> Area:
    if zone.has("corners") == (zone.has("x") or zone.has("y")):
        raise zone.error(f"a {noun} needs either x and y, each as [from, to], or corners")
    if zone.has("corners"):
        if not 3 <= len(zone.items_of("corners")) <= _MOST_CORNERS:
            raise zone.error(f"a {noun} has 3 to {_MOST_CORNERS} corners", "corners")
        corners = read_points(zone, "corners")
    else:
        (left, right), (bottom, top) = (_pair(zone, key, "[from, to]") for key in "xy")
        corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return Area(tuple(corners))


def _pair(record: InputRecord, key: str, form: str) -> tuple[float, float]:
    numbers = record.numbers(key)
    if len(numbers) != 2 or max(map(abs, numbers)) > _FARTHEST:
        raise record.error(f"{key} must be {form} in metres", key)
    return numbers[0], numbers[1]
