"""The paper's potentials (eq. 28 to 31)."""

from typing import NamedTuple

import numpy as np

from warehouse.compiled import Array, lean_kernel
from warehouse.settings.planner import PaperSettings


class Potentials(NamedTuple):
    """Holds the terms of eq. 28 in the form that the compiled loops take."""

    goal: Array
    """Rows of (c, p, epsilon, e)."""
    obstacle: Array
    """phi^o for each offset in Q(s), with s in the middle; likewise `robot`."""
    robot: Array
    width: int
    height: int


@lean_kernel
def phi(terms: Array, d_col: int, d_row: int) -> float:
    """Eq. 28, for two cells this far apart."""
    x, y, total = float(abs(d_col)), float(abs(d_row)), 0.0
    for term in range(len(terms)):
        c, p, epsilon, e = terms[term, 0], terms[term, 1], terms[term, 2], terms[term, 3]
        distance = max(x, y) if p == np.inf else (x**p + y**p) ** (1 / p)
        total += c * (distance + epsilon if e == 1 else (distance + epsilon) ** e)
    return total


def build_potentials(
    paper: PaperSettings, sensing_range: int, shape: tuple[int, ...]
) -> Potentials:
    """P(s) is a square round s, so Q(s), which all of N(s) sense, is one cell smaller (eq. 29)."""
    q = range(1 - sensing_range, sensing_range)
    obstacle, robot = (
        np.array([[phi(np.array(paper.terms(source)), col, row) for col in q] for row in q])
        for source in ("obstacle", "robot")
    )
    return Potentials(
        goal=np.array(paper.terms("goal")),
        obstacle=obstacle,
        robot=robot,
        width=shape[1],
        height=shape[0],
    )


@lean_kernel
def static_potential(field: Potentials, passable: Array, cell: int, goal: int) -> float:
    """Eq. 30. What lies beyond the map counts as obstacles."""
    row, col, reach = cell // field.width, cell % field.width, len(field.obstacle) // 2
    total = phi(field.goal, col - goal % field.width, row - goal // field.width)
    for r in range(row - reach, row + reach + 1):
        for c in range(col - reach, col + reach + 1):
            inside = 0 <= r < field.height and 0 <= c < field.width
            if not (inside and passable[r * field.width + c]):
                total += field.obstacle[r - row + reach, c - col + reach]
    return total


@lean_kernel
def dynamic_potential(field: Potentials, occupied: Array, cell: int, own: int) -> float:
    """Eq. 31, for the robot that stands on `own`."""
    row, col, reach = cell // field.width, cell % field.width, len(field.robot) // 2
    total = 0.0
    for r in range(max(row - reach, 0), min(row + reach + 1, field.height)):
        for c in range(max(col - reach, 0), min(col + reach + 1, field.width)):
            if occupied[r * field.width + c] and r * field.width + c != own:
                total += field.robot[r - row + reach, c - col + reach]
    return total
