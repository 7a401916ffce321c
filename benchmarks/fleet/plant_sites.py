"""Draws a plant for two or three types of robot, as the files that a user would write.

Rooms lie in a row, with doorways between them. Dead-end lanes, in which the largest type cannot
turn, lead off the south walls. Racks with aisles for the smallest type stand along the north walls.
"""

import csv
import math
import random
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml
from PIL import Image

_PIXEL, _WALL, _CLEARANCE, _RACK = 0.05, 0.2, 0.1, 0.6
_LANES, _AISLES = 5.0, 4.0
"""Metres that the map has for them, to the south and the north of the rooms."""


class Build(NamedTuple):
    """One type of robot, whose name is also its skill."""

    name: str
    base: dict[str, object]
    front: float
    """Metres from its axle to its nose."""
    width: float
    radius: float
    """To its farthest corner."""


def _round(chance: random.Random, name: str, least: float, most: float) -> Build:
    radius = round(chance.uniform(least, most), 2)
    base = {"radius": radius, "max_speed": chance.choice((0.8, 1.0, 1.5))}
    return Build(name=name, base=base, front=radius, width=2 * radius, radius=radius)


def _long(chance: random.Random, name: str, least: float, most: float) -> Build:
    """A rectangle. Some have their axle off the middle, and some have cut front corners."""
    length = chance.uniform(least, most)
    side, front = length * chance.uniform(0.28, 0.38), length * chance.choice((0.5, 0.5, 0.65))
    cut, rear = chance.choice((0.0, 0.0, side / 3)), front - length
    left = dict.fromkeys([(front, side - cut), (front - cut, side), (rear, side)])
    corners = np.round([*left, *((x, -y) for x, y in reversed(left))], 2)
    base = {
        "footprint": corners.tolist(),
        "max_speed": chance.choice((0.6, 0.8, 1.2)),
        "max_acceleration": chance.choice((0.5, 0.8)),
        "max_turn_rate": chance.choice((0.8, 1.2)),
        "max_turn_acceleration": 1.5,
        "wheel_separation": round(1.6 * side, 2),
    }
    radius = float(np.hypot(*corners.T).max())
    return Build(name=name, base=base, front=front, width=2 * side, radius=radius)


def draw_builds(chance: random.Random) -> list[Build]:
    """From the smallest to the largest."""
    between = [[], [_round(chance, "cart", 0.33, 0.4)], [_long(chance, "cart", 0.7, 0.9)]]
    small, large = _round(chance, "tote", 0.17, 0.28), _long(chance, "pallet", 1.1, 1.6)
    return [small, *chance.choice(between), large]


@dataclass
class Plant:
    """The free floor and the places of one plant. Points are complex numbers, in metres."""

    chance: random.Random
    builds: list[Build]
    depth: float
    """Of every room, from south to north."""
    free: list[tuple[complex, complex]] = field(default_factory=list)
    stations: list[tuple[complex, float | None, set[str]]] = field(default_factory=list)
    """Each with its yaw, and the types that it is meant for."""
    rooms: list[tuple[float, float]] = field(default_factory=list)
    doorways_cut: list[tuple[complex, complex]] = field(default_factory=list)
    """The line across each."""

    @property
    def everyone(self) -> set[str]:
        return {build.name for build in self.builds}

    def opening(self, builds: list[Build], most: float) -> float:
        """A width that leaves these types their clearance, and up to `most` metres more."""
        widest = max(build.width for build in builds)
        return widest + 2 * _CLEARANCE + self.chance.uniform(3 * _PIXEL, most)

    def doorways(self, x: float) -> None:
        """One for all types, and perhaps a second one for the smallest."""
        margin, chance = self.builds[-1].radius + 0.5, self.chance
        doors = [(chance.uniform(margin, self.depth - margin), self.opening(self.builds, 0.8))]
        if chance.random() < 0.4:
            y = 0.9 if doors[0][0] > self.depth / 2 else self.depth - 0.9
            doors.append((y, self.opening(self.builds[:1], 0.3)))
        for y, width in doors:
            self.free.append((complex(x - 0.1, y - width / 2), complex(x + 0.3, y + width / 2)))
            self.doorways_cut.append(
                (complex(x + 0.1, y - width / 2), complex(x + 0.1, y + width / 2))
            )

    def dead_ends(self, west: float, east: float) -> None:
        large, chance = self.builds[-1], self.chance
        x, depth = west + large.radius + chance.uniform(0.2, 1.0), chance.uniform(2.5, _LANES - 0.3)
        for _ in range(chance.randint(1, 3)):
            width = self.opening(self.builds, 0.45)
            if x + width / 2 + large.radius + 0.3 < east:
                self.free.append((complex(x, -depth), complex(x + width, 0.1)))
                place = complex(x + width / 2, large.front + 0.25 - depth)
                self.stations.append((place, -math.pi / 2, self.everyone))
            x += width + _WALL

    def aisles(self, west: float, east: float) -> None:
        """Half of the racks have a cross aisle behind them. The others' aisles are dead ends."""
        small, chance, x = self.builds[0], self.chance, west + 0.3
        width, top = self.opening([small], 0.35), self.depth + chance.uniform(2.8, _AISLES - 0.2)
        for _ in range(chance.randint(2, 4)):
            if x + width < east:
                self.free.append((complex(x, self.depth - 0.1), complex(x + width, top)))
                place = complex(x + width / 2, chance.uniform(self.depth + 0.6, top - width))
                self.stations.append((place, None, {small.name}))
                x += width + _RACK
        if chance.random() < 0.5:
            self.free.append((complex(west + 0.3, top - width), complex(x - _RACK, top)))

    def along_wall(self, x: float, facing: float) -> None:
        """Two places for all types that face an end wall."""
        large, chance = self.builds[-1], self.chance
        for y in (self.depth * chance.uniform(0.2, 0.3), self.depth * chance.uniform(0.7, 0.8)):
            gap = large.front + chance.uniform(0.2, 0.4)
            self.stations.append((complex(x - gap * math.cos(facing), y), facing, self.everyone))

    def starts(self) -> list[tuple[Build, complex]]:
        """Two to four of the smallest type, and one to three of each other, with room to turn."""
        chance, found = self.chance, list[tuple[Build, complex]]()
        for build in reversed(self.builds):
            wanted = len(found) + chance.randint(1, 3) + (build is self.builds[0])
            while len(found) < wanted:
                (west, east), margin = chance.choice(self.rooms), build.radius + 0.3
                x, y = (
                    chance.uniform(a + margin, b - margin)
                    for a, b in ((west, east), (0, self.depth))
                )
                if all(
                    abs(at - complex(x, y)) > other.radius + margin + 1.2 for other, at in found
                ):
                    found.append((build, complex(x, y)))
        return found

    def pixels(self) -> tuple[np.ndarray, complex]:
        """The map's rows from the top, and its origin."""
        low, high = (
            complex(-_WALL, -_LANES),
            complex(self.rooms[-1][1] + _WALL, self.depth + _AISLES),
        )
        x, y = (
            np.arange(*ends, _PIXEL) + _PIXEL / 2
            for ends in ((low.real, high.real), (low.imag, high.imag))
        )
        free = np.zeros((len(y), len(x)), bool)
        for corner, opposite in self.free:
            rows, columns = (
                (corner.imag < y) & (y < opposite.imag),
                (corner.real < x) & (x < opposite.real),
            )
            free[np.ix_(rows, columns)] = True
        return free[::-1], low


def draw_rooms(chance: random.Random, builds: list[Build]) -> Plant:
    plant, west = Plant(chance, builds, chance.uniform(6.5, 8.5)), 0.0
    for _ in range(chance.randint(2, 3)):
        east = west + chance.uniform(7.0, 9.5)
        plant.rooms.append((west, east))
        plant.free.append((complex(west, 0), complex(east, plant.depth)))
        west = east + _WALL
    for _, east in plant.rooms[:-1]:
        plant.doorways(east)
    return plant


def draw(chance: random.Random) -> Plant:
    plant = draw_rooms(chance, draw_builds(chance))
    for room in chance.sample(plant.rooms, chance.randint(1, 2)):
        plant.dead_ends(*room)
    plant.aisles(*chance.choice(plant.rooms))
    plant.along_wall(0.0, math.pi)
    plant.along_wall(plant.rooms[-1][1], 0.0)
    middle = complex(np.mean(chance.choice(plant.rooms)), plant.depth * chance.uniform(0.3, 0.7))
    plant.stations.append((middle, None, plant.everyone))
    return plant


def write_table(file: Path, heading: str, rows: list[tuple[object, ...]]) -> None:
    with file.open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows([heading.split(), *rows])


def _write_site(plant: Plant, folder: Path) -> None:
    free, origin = plant.pixels()
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8)).save(folder / "map.pgm")
    image = {"image": "map.pgm", "resolution": _PIXEL, "origin": [origin.real, origin.imag, 0.0]}
    stations = {
        f"s{number}": {"x": round(at.real, 2), "y": round(at.imag, 2)}
        | ({} if yaw is None else {"yaw": round(yaw, 3)})
        for number, (at, yaw, _) in enumerate(plant.stations)
    }
    files = {"map": image, "site": {"format": 3, "map": "map.yaml", "stations": stations}}
    write_documents(folder, files, plant.builds)


def write_documents(folder: Path, files: dict[str, dict], builds: list[Build]) -> None:
    """Also write each build's profile."""
    for build in builds:
        base = build.base | {"clearance": _CLEARANCE, "skills": [build.name]}
        files[build.name] = {"base": base, "lidar": {"beams": 720}}
    for name, content in files.items():
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(content), encoding="utf-8")


def write(seed: int, folder: Path, tasks_each: int = 3) -> None:
    """Write `site.yaml`, `robots.csv`, `tasks.csv`, and the files that they name.

    Each robot has `tasks_each` tasks for its skill. A few more tasks need no skill.
    """
    chance = random.Random(seed)
    plant = draw(chance)
    _write_site(plant, folder)
    starts = plant.starts()
    robots = [
        (f"{build.name}{number}", round(at.real, 2), round(at.imag, 2), f"{build.name}.yaml")
        for number, (build, at) in enumerate(starts)
    ]
    write_table(folder / "robots.csv", "name x y hardware", robots)
    tasks: list[tuple[object, ...]] = []
    for skill in [build.name for build, _ in starts] * tasks_each + [""] * tasks_each:
        meant = [n for n, (*_, names) in enumerate(plant.stations) if skill in ("", *names)]
        stops = (f"s{number}" for number in chance.sample(meant, 2))
        tasks.append((f"t{len(tasks)}", *stops, chance.choice((1, 3, 8)), skill))
    write_table(folder / "tasks.csv", "id pickup delivery dwell needs", tasks)
