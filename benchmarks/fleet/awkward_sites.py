"""Draws small sites that are ordinary but awkward, as the files that a user would write."""

import cmath
import math
import random
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from warehouse.settings.hardware import BaseSettings

_PIXEL, _WALL = 0.05, 0.2
_CELL = 0.8
"""Lengths are metres for a robot with cells of this size, and shrink or grow with its cells."""
_FEATURES = "doorway", "alcove", "loop", "corridor"


@dataclass
class Plan:
    """A hall from (0, 0) to (width, height), with what is built into it or onto its east side."""

    chance: random.Random
    width: float
    height: float
    shapes: list[tuple[complex, complex, float, bool]] = field(default_factory=list)
    """Bands, each with its ends, its breadth, and whether it is free. A later one lies on top."""
    stations: list[tuple[complex, float | None]] = field(default_factory=list)
    chargers: list[tuple[complex, float | None]] = field(default_factory=list)
    one_way: list[tuple[complex, complex, float]] = field(default_factory=list)
    """Two corners and the yaw of each zone."""

    def box(self, corner: complex, opposite: complex, free: bool) -> None:
        middle = (corner.imag + opposite.imag) / 2 * 1j
        breadth = abs(opposite.imag - corner.imag)
        self.shapes.append((corner.real + middle, opposite.real + middle, breadth, free))

    def gap(self) -> float:
        """From a place to the wall that it faces."""
        return self.chance.uniform(0.36, 0.5)

    def row(self, first: complex, along: complex, kinds: str, spread: float) -> None:
        """Chargers (c) and stations (s) along a wall, which lies to the right of `along`."""
        facing, pitch = along * -1j, self.chance.uniform(0.8, 1.0) * spread
        start = first - facing * self.gap()
        for number, kind in enumerate(kinds):
            places = self.chargers if kind == "c" else self.stations
            places.append((start + along * pitch * number, cmath.phase(facing)))

    def doorway(self) -> None:
        """To a second room. A station stands in it, or just beside it."""
        y, breadth = self.chance.uniform(2.2, self.height - 2.2), self.chance.uniform(1.0, 1.8)
        door = complex(self.width, y)
        self.shapes.append((door - 0.1, door + 0.4, breadth, True))
        self.box(door + 0.3 - 2j, door + 3.6 + 2j, True)
        self.stations.append((door + 3.6 - self.gap() + self.chance.uniform(-1, 1) * 1j, 0.0))
        beside = door - self.gap() + (breadth / 2 + 0.45) * 1j
        self.stations.append(self.chance.choice([(beside, 0.0), (door + 0.15, None)]))

    def corridor(self) -> None:
        """It leads to a second room at a slant."""
        start, angle = complex(self.width - 0.8, self.height / 2), self.chance.uniform(0.25, 0.6)
        way = cmath.rect(4.5, angle * self.chance.choice((1, -1)))
        self.shapes.append((start, start + way, self.chance.uniform(1.9, 2.3), True))
        self.box(start + way - 1 - 1.8j, start + way + 2 + 1.8j, True)
        self.stations.append((start + way + 2 - self.gap(), 0.0))

    def alcove(self, spread: float) -> None:
        """In the north wall, with one or two places at its back."""
        kinds, depth = self.chance.choice(("s", "c", "sc", "ss")), self.chance.uniform(1.0, 1.8)
        east = complex(self.chance.uniform(4.5, self.width - 0.5), self.height + depth)
        breadth = self.chance.uniform(1.1, 1.3) + (len(kinds) - 1) * spread
        self.box(east, east - breadth - (depth + 0.1) * 1j, True)
        self.row(east - 0.55, -1, kinds, spread)

    def loop(self) -> None:
        """A rack in the middle, which is driven round anticlockwise."""
        west, east, y = 2.9, self.width - 2.4, self.height / 2 + 0.3
        self.box(complex(west, y - 0.3), complex(east, y + 0.3), False)
        self.one_way.append((complex(west, 0), complex(east, y), 0.0))
        self.one_way.append((complex(west, y), complex(east, self.height), math.pi))

    def free_pixels(self, scale: float) -> tuple[np.ndarray, complex]:
        """The map's rows from the top, and its origin."""
        low, high = complex(-_WALL, -2.0), complex(self.width + 6.2, self.height + 2.2)
        step = _PIXEL / scale / (2 if scale < 1 else 1)
        x, y = np.arange(low.real, high.real, step), np.arange(low.imag, high.imag, step)
        points = x + step / 2 + 1j * (y[::-1, None] + step / 2)
        free = np.zeros(points.shape, bool)
        for start, end, breadth, is_free in self.shapes:
            seen = (points - start) / (end - start)
            inside = (seen.real >= 0) & (seen.real <= 1)
            free[inside & (abs(seen.imag * (end - start)) <= breadth / 2)] = is_free
        return free, low * scale


def draw(chance: random.Random, spread: float) -> Plan:
    """`spread` widens the rows of places."""
    plan = Plan(chance, chance.uniform(8.0, 10.0), chance.uniform(5.6, 7.0))
    plan.box(0j, complex(plan.width, plan.height), True)
    features = chance.sample(_FEATURES, 2)
    if "alcove" in features:
        plan.alcove(spread)
    if "loop" in features:
        plan.loop()
    if "doorway" in features:
        plan.doorway()
    elif "corridor" in features:
        plan.corridor()
    kinds = chance.choice(("ccss", "sccs", "cscs", "ccs", "cccs", "scc"))
    in_corner = chance.random() < 0.5
    room = plan.width - 0.9 - spread * (len(kinds) - 1)
    plan.row(0.45 if in_corner else chance.uniform(0.45, room), 1, kinds, spread)
    top = plan.height - (0.45 if chance.random() < 0.5 else chance.uniform(0.45, 1.5))
    plan.row(top * 1j, -1j, chance.choice(("ss", "sss") if spread == 1 else ("ss",)), spread)
    return plan


def write(chance: random.Random, base: BaseSettings, folder: Path) -> Path:
    """Write a map and its site. For a small robot, half keep their places 0.8 to 1 m apart."""
    scale = base.cell_size / _CELL
    plan = draw(chance, chance.choice((1.0, max(1 / scale, 1.0))))
    free, origin = plan.free_pixels(scale)
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8)).save(folder / "map.png")
    image = {
        "image": "map.png",
        "resolution": _PIXEL / (2 if scale < 1 else 1),
        "origin": [origin.real, origin.imag, 0.0],
    }
    (folder / "map.yaml").write_text(yaml.safe_dump(image))

    def place(point: complex, yaw: float | None) -> dict[str, float]:
        at = {"x": round(point.real * scale, 2), "y": round(point.imag * scale, 2)}
        return at if yaw is None else {**at, "yaw": round(yaw, 3)}

    site = {
        "format": 2,
        "map": "map.yaml",
        "stations": {f"s{n}": place(*station) for n, station in enumerate(plan.stations)},
        "chargers": [place(*charger) for charger in plan.chargers],
        "zones": [
            {
                "x": [corner.real * scale, opposite.real * scale],
                "y": [corner.imag * scale, opposite.imag * scale],
                "one_way": yaw,
            }
            for corner, opposite, yaw in plan.one_way
        ],
    }
    (folder / "site.yaml").write_text(yaml.safe_dump(site))
    return folder / "site.yaml"
