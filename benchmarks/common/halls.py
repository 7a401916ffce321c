"""Seeded halls of racks whose work ends at a few stations."""

import random
from dataclasses import dataclass

import numpy as np

from warehouse.inputs.problem import Problem, RobotStart
from warehouse.protocol import Stop, Task
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.site import Site

KINDS = "open", "wall", "dead end"
_YARD = 10
"""Columns without racks, in which the stations lie."""
_MARGIN = 5
"""Columns beyond the yard, into which dead ends are cut."""
_WORK = 300.0
"""About so many seconds of work for each station."""


@dataclass(frozen=True)
class Hall:
    """A site, its orders, and where up to 32 robots start."""

    site: Site
    kinds: dict[str, str]
    """Of each station."""
    tasks: tuple[Task, ...]
    starts: tuple[Cell, ...]
    seed: int

    def problem(self, robots: int) -> Problem:
        starts = tuple(RobotStart(f"r{i}", cell) for i, cell in enumerate(self.starts[:robots]))
        return Problem(site=self.site, robots=starts, tasks=self.tasks, seed=self.seed)


def _racks(chance: random.Random) -> tuple[np.ndarray, int]:
    """The free cells, and the yard's last column."""
    length, aisle, height = chance.randint(3, 6), chance.choice((2, 2, 3)), chance.randint(19, 23)
    last = 3 + 2 * (length + 2) + _YARD - 3
    free = np.zeros((height, last + 1 + _MARGIN), bool)
    free[1:-1, 1 : last + 1] = True
    for row in range(3, height - 3, aisle + 1):
        for col in (3, 5 + length):
            free[row, col : col + length] = False
    return free, last


def generate(seed: int, cell_size: float) -> Hall:
    chance = random.Random(seed)
    free, last = _racks(chance)
    count, stations, kinds, dwells = 1 + seed % 4, {}, {}, {}
    for number in range(count):
        name, row = f"s{number}", 1 + (len(free) - 2) * (2 * number + 1) // (2 * count)
        kinds[name], dwells[name] = chance.choice(KINDS), chance.choice((5, 10, 15, 20, 30, 60))
        col = {"open": last - 3, "wall": last, "dead end": last + chance.randint(1, 4)}[kinds[name]]
        free[row, last : col + 1] = True
        stations[name] = col, row
    floor = Floor(free, cell_size)
    cells = [floor.cell(cell) for cell in np.flatnonzero(largest_area(free))]
    shelves = [(c, r) for c, r in cells if 3 <= c < last - _YARD + 2 and 1 < r < len(free) - 2]
    shelves = [(c, r) for c, r in shelves if not (free[r - 1, c] and free[r + 1, c])]
    ends = [
        name
        for name in stations
        for _ in range(min(round(_WORK / (dwells[name] + 8)), 48 // count))
    ]
    chance.shuffle(ends)
    tasks = tuple(
        Task(f"t{i}", (Stop(*chance.choice(shelves), 2.0), Stop(*stations[name], dwells[name])))
        for i, name in enumerate(ends)
    )
    starts = chance.sample([cell for cell in cells if cell[0] < last - 4], 32)
    parking = [(col, len(free) - 2) for col in range(1, last - 4)] if chance.random() < 0.5 else []
    site = Site(floor=floor, walls=floor, stations=stations, parking=tuple(parking))
    return Hall(site=site, kinds=kinds, tasks=tasks, starts=tuple(starts), seed=seed)
