"""A site file's doors and lifts."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from warehouse import limits
from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.inputs.places import read_yaw
from warehouse.inputs.record import InputRecord
from warehouse.inputs.sites.zones import read_area, read_points
from warehouse.site.building import Building, Cabin, Door, Level, Lift
from warehouse.site.grid.floor import Floor, Point
from warehouse.site.polygons import as_polygon, point_gap, polygon_gap
from warehouse.site.room import along, room
from warehouse.site.site import Site
from warehouse.words import keyword

DOOR_SECONDS, LIFT_SECONDS = 3.0, 20.0
_LONGEST = 600.0
_NARROWEST, _WIDEST = 0.2, 30.0
_MOST_DOORS, _MOST_LIFTS = 2000, 64
_PROBES = np.linspace(0.1, 0.7, 13)
"""Metres in front of a cabin's side at which the map must be free, where that side has its door."""


def _entry(listed: InputRecord, name: str, keys: tuple[str, ...], example: str) -> InputRecord:
    if not isinstance(entry := listed[name], InputRecord):
        raise listed.error(f"{name} must be like {example}", name)
    entry = entry.lowered()
    entry.allow_only(keys)
    return entry


def _seconds(entry: InputRecord, usual: float) -> float:
    if not 0 < (seconds := entry.number("seconds", usual)) <= _LONGEST:
        raise entry.error(f"seconds must be above 0 and at most {_LONGEST:g}", "seconds")
    return seconds


def _is_free(walls: Floor, points: Array) -> Array:
    return room(walls, points.real, points.imag, 0.01) > 0


def _on_sheet(points: list[Point] | tuple[Point, ...], level: Level) -> list[Point]:
    return [(x, y) for x, y in map(level.to_sheet, points)]


def _doors(document: InputRecord, level: Level, walls: Floor) -> Iterator[Door]:
    for name in (listed := document.record("doors")):
        entry = _entry(listed, name, ("between", "seconds"), "{between: [[4, 3], [4, 4.2]]}")
        if len(ends := read_points(entry, "between")) != 2:
            raise entry.error(f"the door {name} needs between: [[x, y], [x, y]]", "between")
        if not _NARROWEST <= math.dist(*ends) <= _WIDEST:
            raise entry.error(f"the door {name} must be {_NARROWEST} to {_WIDEST:g} m wide")
        start, end = _on_sheet(ends, level)
        x, y = along((start, end))
        if not _is_free(walls, x + 1j * y).any():
            raise entry.error(f"the door {name} lies on no free floor; the map must show it open")
        yield Door(name, (start, end), _seconds(entry, DOOR_SECONDS))


def _convex(entry: InputRecord, level: Level) -> tuple[Point, ...]:
    """The corners of a cabin, anticlockwise."""
    corners = list(dict.fromkeys(_on_sheet(read_area(entry, "cabin").corners, level)))
    points = as_polygon(tuple(corners))
    area = float((points.conjugate() * np.roll(points, -1)).imag.sum() / 2)
    corners = corners if area > 0 else corners[::-1]
    points = as_polygon(tuple(corners))
    if abs(area) < _NARROWEST**2 or np.ptp(points.real) + np.ptp(points.imag) > _WIDEST:
        raise entry.error("a cabin is a small area in metres, as {x: [6, 7.5], y: [3, 5]}")
    if any(point_gap(points, point) > 1e-6 for point in points):
        raise entry.error("a cabin must be convex, with its corners in order", "corners")
    return tuple(corners)


def _openings(walls: Floor, corners: tuple[Point, ...]) -> Iterator[tuple[float, float]]:
    """For each side of a cabin: the metres over which the map is open there, and its yaw."""
    points = as_polygon(corners)
    for start, end in zip(points, np.roll(points, -1)):
        out, side = -1j * (end - start) / abs(end - start), np.linspace(start, end, 41)
        share = _is_free(walls, side[:, None] + out * _PROBES).all(axis=1).mean()
        yield float(share * abs(end - start)), cmath.phase(out)


def _cabin(entry: InputRecord, what: str, number: int, site: Site) -> Cabin:
    level = site.building.levels[number]
    corners = _convex(entry, level)
    points = as_polygon(corners)
    if not _is_free(site.walls, (points + 3 * points.mean()) / 4).all():
        raise entry.error(f"{what} is not free on the map, which must show it with its door open")
    front = read_yaw(entry) + level.frame[2] if entry.has("yaw") else None
    sides = [side for side in _openings(site.walls, corners) if side[0] >= _NARROWEST]
    if not sides:
        raise entry.error(f"{what} has no opening on the map, which must show its door open")
    facing = [side for side in sides if front is not None and math.cos(side[1] - front) > 0.9]
    door = round(max(facing or sides)[1], 6)
    return Cabin(number, corners, front=door if front is None else round(front, 6), exit=door)


def _lifts(document: InputRecord, site: Site) -> Iterator[Lift]:
    building, taken = site.building, list[tuple[str, Cabin]]()
    for name in (listed := document.record("lifts")):
        entry = _entry(listed, name, ("cabins", "seconds"), "{cabins: {LEVEL: AREA, ...}}")
        cabins: dict[int, Cabin] = {}
        for level in (areas := entry.record("cabins")):
            try:
                number = building.levels.index(building.level_called(level))
            except InputError as error:
                raise areas.error(str(error), level) from None
            area = _entry(areas, level, ("x", "y", "corners", "yaw"), "{x: [6, 7.5], y: [3, 5]}")
            cabins[number] = cabin = _cabin(area, f"the cabin of {name} on {level}", number, site)
            for other in (n for n, c in taken if polygon_gap(c.polygon, cabin.polygon) < -1e-6):
                raise area.error(f"the cabins of {other} and {name} overlap on {level}")
            taken.append((name, cabin))
        if len({areas.record(level).lowered().has("yaw") for level in areas}) > 1:
            raise entry.error(f"the lift {name} needs a yaw for all of its cabins, or for none")
        if len(cabins) < 2:
            raise entry.error(f"the lift {name} needs cabins on two levels or more")
        yield Lift(name, _seconds(entry, LIFT_SECONDS), tuple(cabins.values()))


def with_devices(site: Site, document: InputRecord, levels: Mapping[Level, InputRecord]) -> Site:
    """Add the doors of each level's entry, and the lifts of the whole document."""
    if document.has("lifts") and not site.building.levels:
        raise document.error("lifts need levels", "lifts")
    count = sum(len(entry.record("doors")) for entry in levels.values())
    limits.check_limit(count, _MOST_DOORS, "doors", document.source)
    limits.check_limit(len(document.record("lifts")), _MOST_LIFTS, "lifts", document.source)
    doors = [door for level, entry in levels.items() for door in _doors(entry, level, site.walls)]
    building = Building(site.building.levels, tuple(doors), tuple(_lifts(document, site)))
    names = [keyword(device.name) for device in building.devices]
    for device in (d for d, name in zip(building.devices, names) if names.count(name) > 1):
        raise document.error(f"two doors or lifts are called {device.name}")
    return replace(site, building=building) if building else site
