"""Excitation and relaxation (eq. 14, 15 and 17) over each robot's explored set E_i.

Both operations are linear in the potential's first value, so the set keeps the factor
U(k, s) / U(k0, s). The factor stays meaningful when sensing corrects the route cost under it.
"""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.site.grid.floor import Floor

CEILING = 1e100
"""The largest factor: potentials stay finite however long a robot is boxed in."""


class Explored(NamedTuple):
    """Holds each robot's explored set of cells, with the excitation factor of each."""

    slots: Array
    """[cell]: its column in the arrays below. Cells a window apart share a column."""
    cells: Array
    """[robot, slot]: one more than the cell kept there, or 0."""
    factors: Array
    firsts: Array
    """[robot, slot]: U(k0, s) once a planner has stored it, else NaN."""
    gamma: float
    alpha: float


def empty_sets(floor: Floor, robots: int, gamma: float, alpha: float, window: int) -> Explored:
    """Sets that forget a cell only when the robot has been `window` cells from it."""
    rows, cols = np.divmod(np.arange(floor.size, dtype=np.int32), floor.width)
    width, height = min(window, floor.width), min(window, floor.height)
    shape = (robots, width * height)
    slots = (rows % height) * width + cols % width
    return Explored(
        slots=slots,
        cells=np.zeros(shape, np.int32),
        factors=np.zeros(shape),
        firsts=np.zeros(shape),
        gamma=gamma,
        alpha=alpha,
    )


@lean_kernel
def factor(explored: Explored, robot: int, cell: int) -> float:
    slot = explored.slots[cell]
    return explored.factors[robot, slot] if explored.cells[robot, slot] == cell + 1 else 1.0


@lean_kernel
def visit(explored: Explored, neighbours: Array, robot: int, here: int) -> None:
    """Lines 8 to 18 of Algorithm 2, for a robot that spends a step on `here`."""
    for side in range(5):
        cell = here if side == 4 else neighbours[here, side]
        if cell < 0:
            continue
        slot = explored.slots[cell]
        before = explored.factors[robot, slot]
        if explored.cells[robot, slot] != cell + 1:
            explored.cells[robot, slot] = cell + 1
            explored.factors[robot, slot] = 1.0
            explored.firsts[robot, slot] = np.nan
        elif cell == here:
            explored.factors[robot, slot] = min(explored.gamma * before, CEILING)  # eq. 14
        else:
            explored.factors[robot, slot] = (1 - explored.alpha) * before + explored.alpha  # eq. 15
