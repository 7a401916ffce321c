"""A `.building.yaml` of Open-RMF's traffic editor: its levels as maps, and what stands on them.

Frames are those that Open-RMF's own tools give the building, so its robots' poses carry over.
"""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, Value
from warehouse.words import keyword

Segment = tuple[complex, complex]

_WALL = 0.1
"""Metres of thickness."""
_DOOR_SECONDS = 4.0
_LIFT_DOORS, _LIFT_SPEED = 10.0, 1.0
"""Seconds that a ride takes for its doors, and the metres a second of its cabin."""
_SAME_NAME = "{name} names several places, so the one on {level} is called {unique}"


class _Scale(NamedTuple):
    """Turns a level's own numbers into metres."""

    factor: complex = 1
    shift: complex = 0

    def metres(self, point: complex) -> complex:
        return self.factor * point + self.shift


@dataclass
class RmfLevel:
    """Holds one level in metres, with places as complex numbers."""

    walls: list[Segment] = field(default_factory=list)
    floors: list[list[complex]] = field(default_factory=list)
    holes: list[list[complex]] = field(default_factory=list)
    cabins: list[list[complex]] = field(default_factory=list)
    """Their floors, each with the sills of its doors."""
    openings: list[Segment] = field(default_factory=list)
    """Of its doors and of its lifts' doors."""


class RmfPlace(NamedTuple):
    """Holds a vertex that is a station, a charger or a parking place, in its level's metres."""

    x: float
    y: float
    level: str


@dataclass
class RmfBuilding:
    """Holds the levels to be drawn, and the keys of the site file that go with them."""

    levels: dict[str, RmfLevel] = field(default_factory=dict)
    doors: dict[str, dict[str, object]] = field(default_factory=dict)
    lifts: dict[str, dict[str, object]] = field(default_factory=dict)
    stations: dict[str, RmfPlace] = field(default_factory=dict)
    chargers: list[RmfPlace] = field(default_factory=list)
    parking: list[RmfPlace] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Row(NamedTuple):
    """Holds a vertex, an edge or a fiducial: two numbers, a name perhaps, and parameters."""

    first: float
    second: float
    name: str
    parameters: InputRecord


def _rows(level: InputRecord, key: str) -> list[_Row]:
    rows = []
    for number, entry in enumerate(level.items_of(key), 1):
        if not isinstance(entry, list) or len(entry) < 2:
            raise level.error(f"entry {number} of {key} must be a list", key)
        row = InputRecord(level.source, level.lines.get(key, level.line))
        row[key] = entry[:2]
        first, second = row.numbers(key)
        texts = [item for item in entry[2 + (key == "vertices") :] if isinstance(item, str)]
        for given in (item for item in entry if isinstance(item, InputRecord)):
            row.update((name, _value(item)) for name, item in given.items())
        rows.append(_Row(first, second, "".join(texts[:1]).strip(), row))
    return rows


def _value(typed: Value) -> Value:
    """A parameter is the number of its type, and then its value."""
    return typed[1] if isinstance(typed, list) and len(typed) == 2 else typed


def _pair(point: complex) -> list[float]:
    return [round(point.real, 3), round(point.imag, 3)]


class _LevelReader:
    def __init__(self, name: str, entry: InputRecord, in_pixels: bool) -> None:
        self.name, self.entry, self._up = name, entry, -1 if in_pixels else 1
        self.vertices = _rows(entry, "vertices")
        self.fiducials = {r.name: self.drawn(r.first, r.second) for r in _rows(entry, "fiducials")}
        self.scale = _Scale()

    def drawn(self, x: float, y: float) -> complex:
        """The rows of an image count downwards."""
        return complex(x, self._up * y)

    def vertex(self, number: float, key: str) -> complex:
        if not (number.is_integer() and 0 <= number < len(self.vertices)):
            raise self.entry.error(
                f"{key} names the vertex {number:g}, which {self.name} lacks", key
            )
        return self.scale.metres(self.drawn(*self.vertices[int(number)][:2]))

    def edges(self, key: str) -> Iterator[tuple[Segment, InputRecord]]:
        for row in _rows(self.entry, key):
            ends = self.vertex(row.first, key), self.vertex(row.second, key)
            if ends[0] != ends[1]:
                yield ends, row.parameters

    def polygons(self, key: str) -> list[list[complex]]:
        entries = (each for each in self.entry.items_of(key) if isinstance(each, InputRecord))
        found = ([self.vertex(n, key) for n in entry.numbers("vertices")] for entry in entries)
        return [corners for corners in found if len(corners) > 2]

    def measured(self) -> _Scale | None:
        """By its own measurements, before it has a scale."""
        lines = list(self.edges("measurements"))
        ratios = [given.number("distance", least=1e-6) / abs(b - a) for (a, b), given in lines]
        return _Scale(float(np.mean(ratios))) if ratios else None

    def aligned(self, reference: "_LevelReader") -> _Scale | None:
        """By the fiducials that it shares with the reference level, in the least squares."""
        shared = [name for name in self.fiducials if name in reference.fiducials]
        own = np.array([self.fiducials[name] for name in shared])
        if len(set(own.tolist())) < 2:
            return None
        wanted = np.array([reference.scale.metres(reference.fiducials[name]) for name in shared])
        centred = own - own.mean()
        factor = complex(np.vdot(centred, wanted - wanted.mean()) / np.vdot(centred, centred))
        return _Scale(factor, complex(wanted.mean() - factor * own.mean()))


def read_building(document: InputRecord) -> RmfBuilding:
    """Read the levels, doors, lifts and named places. Lanes and furniture are left out."""
    system = document.text("coordinate_system", "reference_image")
    if system not in ("reference_image", "cartesian_meters"):
        raise document.error(
            f"coordinates in {system} are not read, only reference_image and cartesian_meters",
            "coordinate_system",
        )
    listed, building = document.record("levels"), RmfBuilding()
    readers = {n: _LevelReader(n, listed.record(n), system == "reference_image") for n in listed}
    reference = _level(readers, document, "reference_level_name", next(iter(readers)))
    if system == "reference_image":
        _scale(readers, reference, building.notes)
    for reader in readers.values():
        _read_level(reader, building)
    for name in (lifts := document.record("lifts")):
        _read_lift(name, lifts.record(name), readers, reference, building)
    if count := sum(len(reader.entry.items_of("models")) for reader in readers.values()):
        building.notes.append(
            f"{count} models, such as furniture, are not on the maps, since the file lacks "
            "their sizes; for real robots, give each level a map that they have made"
        )
    return building


def _level(
    readers: dict[str, _LevelReader], entry: InputRecord, key: str, usual: str
) -> _LevelReader:
    if (name := entry.text(key, usual)) not in readers:
        raise entry.error(f"{key} is {name}, which is no level", key)
    return readers[name]


def _scale(readers: dict[str, _LevelReader], reference: _LevelReader, notes: list[str]) -> None:
    if not (scale := reference.measured()):
        raise reference.entry.error(f"{reference.name} has no measurement, so it has no scale")
    reference.scale = scale
    for reader in (each for each in readers.values() if each is not reference):
        if not (scale := reader.aligned(reference)):
            scale = reader.measured() or reference.scale
            notes.append(
                f"{reader.name} shares no fiducials with {reference.name}; check its lifts"
            )
        reader.scale = scale


def _unique(name: str, level: str, taken: set[str], notes: list[str]) -> str:
    unique, number = name, 1
    while keyword(unique) in taken:
        unique, number = f"{name}_{level}" + f"_{number}" * (number > 1), number + 1
    if unique != name:
        notes.append(_SAME_NAME.format(name=name, level=level, unique=unique))
    return unique


def _read_level(reader: _LevelReader, building: RmfBuilding) -> None:
    name, notes = reader.name, building.notes
    level = RmfLevel(floors=reader.polygons("floors"), holes=reader.polygons("holes"))
    level.walls = [ends for ends, _ in reader.edges("walls")]
    if not (level.walls or level.floors):
        notes.append(f"{name} has no walls and no floor, and is left out")
        return
    building.levels[name] = level
    for ends, given in reader.edges("doors"):
        door = _unique(given.text("name", "door"), name, set(map(keyword, building.doors)), notes)
        between = list(map(_pair, ends))
        building.doors[door] = {"between": between, "seconds": _DOOR_SECONDS, "level": name}
        level.openings.append(ends)
    for number, row in enumerate(reader.vertices):
        x, y = _pair(reader.vertex(float(number), "vertices"))
        place = RmfPlace(x, y, name)
        if row.parameters.flag("is_charger", False):
            building.chargers.append(place)
        elif row.parameters.flag("is_parking_spot", False):
            building.parking.append(place)
        if row.name:
            taken = set(map(keyword, building.stations))
            building.stations[_unique(row.name, name, taken, notes)] = place


def _cabin_sides(
    entry: InputRecord, doors: list[InputRecord]
) -> tuple[list[Segment], list[Segment]]:
    """In the cabin's own frame: the middle lines of its walls, and of the given doors."""
    half = complex(entry.number("width", least=0.2), entry.number("depth", least=0.2)) / 2
    rim = half + (1 + 1j) * _WALL / 2
    corners = [-rim, rim.conjugate(), rim, -rim.conjugate()]
    openings = []
    for door in doors:
        x, y, width = door.number("x"), door.number("y"), door.number("width", least=0.2)
        if abs(abs(x) - half.real) <= abs(abs(y) - half.imag):
            middle, along = complex(math.copysign(rim.real, x), y), 1j * width / 2
        else:
            middle, along = complex(x, math.copysign(rim.imag, y)), complex(width / 2)
        openings.append((middle - along, middle + along))
    return list(zip(corners, corners[1:] + corners[:1])), openings


def _read_lift(
    name: str,
    entry: InputRecord,
    readers: dict[str, _LevelReader],
    reference: _LevelReader,
    building: RmfBuilding,
) -> None:
    own = _level(readers, entry, "reference_floor_name", reference.name)
    centre = own.scale.metres(own.drawn(entry.number("x"), entry.number("y")))
    turn, served, doors = cmath.exp(1j * entry.number("yaw", 0.0)), {}, entry.record("doors")
    half = complex(entry.number("width"), entry.number("depth")) / 2
    floor = [centre + turn * at for at in (-half, half.conjugate(), half, -half.conjugate())]
    for level, drawn in building.levels.items():
        names = [n for n in entry.record("level_doors").items_of(level) if isinstance(n, str)]
        sides = _cabin_sides(entry, [doors.record(n) for n in names if n in doors])
        walls, openings = ([(centre + turn * a, centre + turn * b) for a, b in s] for s in sides)
        if openings:
            drawn.walls += walls
            drawn.openings += openings
            drawn.cabins.append(floor)
            served[level] = {"corners": list(map(_pair, floor)), "yaw": round(cmath.phase(turn), 4)}
    if len(served) < 2 or not entry.flag("plugins", True):
        cause = "serves fewer than two levels" if len(served) < 2 else "is not automatic"
        building.notes.append(f"the lift {name} {cause}, and is left out")
        for level in served:
            building.levels[level].holes.append(building.levels[level].cabins.pop())
        return
    heights = sorted(readers[level].entry.number("elevation", 0.0) for level in served)
    rise = (heights[-1] - heights[0]) * (len(heights) + 1) / (3 * (len(heights) - 1))
    if keyword(name) in map(keyword, building.doors):
        raise InputError(f"{entry.where()}: a door and a lift are both called {name}")
    building.lifts[name] = {"seconds": round(_LIFT_DOORS + rise / _LIFT_SPEED), "cabins": served}


def file_name(level: str) -> str:
    """Return a level's name as it may stand in that of a file."""
    return re.sub(r"[^\w.-]", "_", level)
