"""Draws a building for two or three types of robot, as the files that a user would write.

Each level is a plant of its own, with a door in each doorway and the lifts' cabins off its south
walls. Every level's map has its own origin, and is turned by some quarter turns. The first lift
takes all types to all levels; a second may take only the smallest, or miss the top level.
"""

import cmath
import math
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.fleet.plant_sites import (
    Build,
    Plant,
    draw_builds,
    draw_rooms,
    write_documents,
    write_table,
)

_PIXEL = 0.05


@dataclass
class _Level:
    name: str
    plant: Plant
    turn: complex
    shift: complex

    def pair(self, point: complex) -> list[float]:
        """Return a point of the plant in the level's own frame."""
        own = point * self.turn + self.shift
        return [round(own.real, 3), round(own.imag, 3)]

    def place(self, point: complex, yaw: float | None) -> dict[str, float]:
        turned = (
            {} if yaw is None else {"yaw": round(cmath.phase(cmath.rect(1, yaw) * self.turn), 4)}
        )
        return dict(zip("xy", self.pair(point))) | turned

    def write_map(self, folder: Path) -> dict[str, object]:
        free, low = self.plant.pixels()
        corners = (
            np.array([low, low + complex(*free.shape[::-1]) * _PIXEL]) * self.turn + self.shift
        )
        free = np.rot90(free, round(cmath.phase(self.turn) / (math.pi / 2)))
        Image.fromarray(np.where(free, 254, 0).astype(np.uint8)).save(folder / f"{self.name}.pgm")
        origin = [round(float(axis.min()), 3) for axis in (corners.real, corners.imag)]
        return {"image": f"{self.name}.pgm", "resolution": _PIXEL, "origin": [*origin, 0.0]}


def _on_pixels(metres: float) -> float:
    return math.ceil(metres / _PIXEL) * _PIXEL


def _cabin_size(chance: random.Random, build: Build) -> complex:
    corners = build.base.get("footprint")
    length = float(np.ptp(np.array(corners)[:, 0])) if corners else 2 * build.radius
    width, depth = (_on_pixels(size + chance.uniform(0.45, 0.9)) for size in (build.width, length))
    return complex(width, depth)


def _cut_cabin(level: _Level, number: int, size: complex) -> dict[str, list[float]]:
    """The first lift is in the west of the first room, and the second in the east of the last."""
    plant, chance = level.plant, level.plant.chance
    (west, east), margin = plant.rooms[-number], plant.builds[-1].radius + chance.uniform(0.6, 1.6)
    left = _on_pixels(east - margin - size.real if number else west + margin)
    corner, opposite = complex(left, -size.imag), complex(left + size.real, 0)
    plant.free.append((corner, opposite + 0.1j))
    return {
        axis: sorted(pair) for axis, pair in zip("xy", zip(*map(level.pair, (corner, opposite))))
    }


def _draw_level(chance: random.Random, name: str, builds: list[Build]) -> _Level:
    plant = draw_rooms(chance, builds)
    plant.aisles(*chance.choice(plant.rooms))
    plant.along_wall(0.0, math.pi)
    plant.along_wall(plant.rooms[-1][1], 0.0)
    shift = complex(*(_on_pixels(chance.uniform(-30, 30)) for _ in "xy"))
    return _Level(name, plant, 1j ** chance.randrange(4), shift)


def _events(chance: random.Random, doors: list[str], lifts: list[str]) -> list[tuple[object, ...]]:
    """Each fault lasts 10 to 90 s."""
    events, busy = [], dict.fromkeys((*doors, *lifts), 0.0)
    for start in sorted(chance.uniform(5, 500) for _ in range(8)):
        device = chance.choice(chance.choice((doors, lifts)))
        if start > busy[device]:
            kind = (
                chance.choice(("break", "break", "fire", "people")) if device in lifts else "break"
            )
            busy[device] = start + chance.uniform(10, 90)
            events += (round(start, 1), kind, device), (round(busy[device], 1), "mend", device)
    return events


def write(seed: int, folder: Path, tasks_each: int = 2) -> None:
    """Write `site.yaml`, `robots.csv`, `tasks.csv`, `events.csv`, and the files that they name."""
    chance = random.Random(seed)
    builds = draw_builds(chance)
    levels = [_draw_level(chance, f"L{n + 1}", builds) for n in range(chance.choice((2, 2, 3)))]
    lifts = {}
    for number in range(chance.choice((1, 2, 2))):
        size = _cabin_size(chance, chance.choice((builds[0], builds[-1])) if number else builds[-1])
        served = levels[: chance.randint(2, len(levels))] if number else levels
        cabins = {level.name: _cut_cabin(level, number, size) for level in served}
        lifts["AB"[number]] = {"seconds": chance.choice((8, 12, 20)), "cabins": cabins}
    files = {level.name: level.write_map(folder) for level in levels}
    entries, stations = {}, []
    for level in levels:
        own = {f"{level.name}s{n}": station for n, station in enumerate(level.plant.stations)}
        stations += ((name, meant) for name, (*_, meant) in own.items())
        entries[level.name] = {
            "map": f"{level.name}.yaml",
            "stations": {name: level.place(at, yaw) for name, (at, yaw, _) in own.items()},
            "doors": {
                f"{level.name}d{n}": {
                    "between": list(map(level.pair, ends)),
                    "seconds": chance.choice((2, 3, 5)),
                }
                for n, ends in enumerate(level.plant.doorways_cut)
            },
        }
    write_documents(
        folder, files | {"site": {"format": 3, "levels": entries, "lifts": lifts}}, builds
    )
    starts = [(level, *start) for level in levels for start in level.plant.starts()]
    chance.shuffle(starts)
    of_each = list({build.name: (level, build, at) for level, build, at in starts}.values())
    starts = of_each + [start for start in starts if start not in of_each][: chance.randint(2, 4)]
    robots = [
        (f"{build.name}{number}", *level.pair(at), level.name, f"{build.name}.yaml")
        for number, (level, build, at) in enumerate(starts)
    ]
    write_table(folder / "robots.csv", "name x y level hardware", robots)
    tasks: list[tuple[object, ...]] = []
    for skill in [build.name for _, build, _ in starts] * tasks_each:
        stops = chance.sample([name for name, meant in stations if skill in meant], 2)
        tasks.append((f"t{len(tasks)}", *stops, chance.choice((1, 3, 8)), skill))
    write_table(folder / "tasks.csv", "id pickup delivery dwell needs", tasks)
    doors = [name for entry in entries.values() for name in entry["doors"]]
    write_table(folder / "events.csv", "time event device", _events(chance, doors, list(lifts)))
