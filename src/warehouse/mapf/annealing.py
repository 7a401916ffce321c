"""Improves a step's bookings for as long as its deadline allows, on all cores."""

import math
import os
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np

from warehouse.compiled import Array
from warehouse.mapf.deadline import Deadline
from warehouse.planning.motion_primitives import MotionPrimitives
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor
from warehouse.traffic.pibt.arbiter import HEAT, Arbiter
from warehouse.traffic.pibt.priority_inheritance import ReservationTable, improve

_END = 0.85
"""The share of the step at which it ends. The rest is for the step's moves, and for a late core."""
_TRIES = 1000
"""Sweeps times robots in one round."""
_NARROWEST = 4
"""Horizons across a strip."""


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Annealer:
    """Improves a step's reservations by simulated annealing, on all cores.

    In each round the floor is cut anew into strips, one for each core. Robots within a sequence's
    length of a cut keep their reservations, so no two cores touch one cell.
    """

    def __init__(
        self, floor: Floor, table: ReservationTable, random: np.random.Generator, cores: int = 0
    ) -> None:
        """With no number of `cores` it takes all that the process may use."""
        self._floor, self._random, self._horizon = floor, random, table.owners.shape[1] - 1
        room = max(floor.width, floor.height) // (_NARROWEST * self._horizon)
        self._cores = max(min(cores or _cores(), room), 1)
        scratch = "visits", "chain", "losses"
        self._tables = [
            table._replace(**{name: getattr(table, name).copy() for name in scratch})
            for _ in range(self._cores)
        ]
        self._threads = ThreadPoolExecutor(self._cores)

    def strips(self, cells: Array) -> list[Array]:
        """The robots that each core may move."""
        lines = np.divmod(cells, self._floor.width)[self._random.integers(2)]
        shares = (np.arange(1, self._cores) + self._random.uniform(-0.4, 0.4)) / self._cores
        cuts = np.sort(lines)[(shares * len(lines)).astype(int)].tolist()
        return [
            np.flatnonzero((low + self._horizon <= lines) & (lines < high - self._horizon))
            for low, high in pairwise((-np.inf, *cuts, np.inf))
        ]

    def run(self, cells: Array, heat: float, deadline: Deadline) -> None:
        """It cools to nothing in the time that is left, and begins no round that would not fit.

        A large fleet's sweep takes several rounds, and is as cool as it should be at its end.
        """
        first = used = deadline.used
        sweeps, parts = max(_TRIES // len(cells), 1), math.ceil(len(cells) / _TRIES)
        longest, part = 0.0, int(self._random.integers(parts))
        while used + longest < _END:
            progress = (used + (parts - 1) * longest - first) / (_END - first)
            temperatures = np.full(sweeps, heat * max(1 - 1.1 * progress, 0))
            own, *others = (
                (table, temperatures, movers, movers[movers % parts == part])
                for table, movers in zip(self._tables, self.strips(cells))
            )
            jobs = [self._threads.submit(improve, *work) for work in others]
            improve(*own)
            for job in jobs:
                job.result()
            longest, used = max(longest, deadline.used - used), deadline.used
            part = (part + 1) % parts


class AnytimeArbiter(Arbiter):
    """Improves each step's reservations until its deadline, in place of a fixed effort."""

    def __init__(
        self,
        floor: Floor,
        robots: int,
        primitives: MotionPrimitives,
        settings: Settings,
        seed: int,
        deadline: Deadline,
    ) -> None:
        super().__init__(floor, robots, primitives, settings, seed)
        self._annealer, self._deadline = Annealer(floor, self._table, self._random), deadline

    def _improve(self, cells: Array) -> None:
        self._annealer.run(cells, HEAT, self._deadline)
