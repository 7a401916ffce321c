"""Seeded pick-ups and deliveries."""

import random

import numpy as np

from warehouse.protocol import Stop, Task
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import Floor

DWELL = 2.0


def deliveries(floor: Floor, count: int, chance: random.Random) -> tuple[Task, ...]:
    """Each leads from one random cell to another."""
    cells = [floor.cell(cell) for cell in np.flatnonzero(largest_area(floor.free))]
    return tuple(
        Task(f"t{number}", tuple(Stop(*cell, DWELL) for cell in chance.sample(cells, 2)))
        for number in range(count)
    )
