"""Plain PIBT (Okumura et al.) with `grid` motion: the baseline for throughput."""

from functools import cache

import numpy as np

from warehouse.mapf.league.files import LeagueProblem
from warehouse.site.grid.distances import distances_from


def tasks_done(league: LeagueProblem, steps: int, seed: int) -> int:
    """A robot's priority is the time since its last goal. Equal cells are tried at random."""
    floor, random = league.floor, np.random.default_rng(seed)
    near = [
        [cell, *(n for n in row if n >= 0 and floor.passable[n])]
        for cell, row in enumerate(floor.neighbours.tolist())
    ]
    table = cache(lambda goal: distances_from(floor.neighbours, floor.passable, goal))
    cells, lines = list(league.starts), list(range(len(league.starts)))
    ages, done = random.random(len(cells)), 0

    def goal(robot: int) -> int:
        return league.tasks[lines[robot] % len(league.tasks)][0]

    def rankings(robot: int) -> list[int]:
        """Worst first."""
        distances = table(goal(robot))
        return sorted(near[cells[robot]], key=lambda cell: -distances[cell] - random.random())

    for _ in range(steps):
        standing = {cell: robot for robot, cell in enumerate(cells)}
        targets: dict[int, int] = {}
        taken: set[int] = set()
        for root in np.argsort(-ages).tolist():
            chain = [] if root in targets else [(root, rankings(root))]
            while chain:
                robot, left = chain[-1]
                if not left:  # It stays, and the robot that pushed it tries its next cell.
                    targets[robot] = cells[robot]
                    chain.pop()
                    continue
                cell = left.pop()
                other = standing.get(cell, robot)
                if cell in taken or (other != robot and targets.get(other) == cells[robot]):
                    continue
                targets[robot] = cell
                taken.add(cell)
                if other in targets:
                    break
                chain.append((other, rankings(other)))
        cells, ages = [targets[robot] for robot in range(len(cells))], ages + 1
        assert len(set(cells)) == len(cells)
        for robot, cell in enumerate(cells):
            if cell == goal(robot):
                done, lines[robot], ages[robot] = (
                    done + 1,
                    lines[robot] + len(cells),
                    ages[robot] % 1,
                )
    return done
