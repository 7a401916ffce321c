"""The learning rule, generalised from one pair of cells to all routes that pass the same places.

An estimate is the cost of the cheapest route over the map, where each cell has a learned penalty.
The step of eq. 8 is shared out among the penalties along that route. One report cannot say where on
the route the cause lay, so earlier reports are replayed: those that came out as the map says wear
wrong penalties away, and the penalties gather where no robot has passed.
"""

import copy
import random
from collections import deque
from typing import NamedTuple

import numpy as np

from warehouse.allocation.wavefront import cheapest_route, cost_table
from warehouse.compiled import Array
from warehouse.site.grid.floor import NOWHERE, Floor

MOST_PENALTY = 10_000.0
_MEMORY = 1000
"""Reports that are replayed."""
_REPLAYS, _LONG_REPLAYS = 10, 3
"""After each report: of all reports, and of those with a detour."""
_ROUTES = 10
"""When a route gets dearer another takes its place. This many are tried for one step."""
_MOST_PASSES = 30


class _Report(NamedTuple):
    ends: Array
    distance: float
    long: bool


def _slack(distance: float) -> float:
    """What a robot may add to a route by giving way to others. It teaches nothing of the site."""
    return 2 + 0.1 * distance


class Detours:
    """Learns from reported distances what each cell costs beyond the map's own step."""

    def __init__(self, floor: Floor, rate: float) -> None:
        self.penalties = np.zeros(floor.size, np.float32)
        self._rate, self._none = rate, self.penalties.copy()
        self._ways = np.where(floor.passable[floor.neighbours], floor.neighbours, NOWHERE)
        self._passes = np.zeros(floor.size, np.float32)
        """How often each cell has probably been driven through."""
        self._reports: deque[_Report] = deque()
        self._long: deque[_Report] = deque()
        self._random = random.Random(0)

    def table(self, sources: Array, targets: Array) -> Array:
        return cost_table(self._ways, self.penalties, sources, targets)

    def cost(self, ends: Array) -> float:
        return cheapest_route(self._ways, self.penalties, ends, 0)[0]

    def learn(self, ends: Array, distance: float) -> None:
        on_map, cells = self._route(ends, self._none)
        report = _Report(ends=ends, distance=distance, long=distance > on_map + _slack(distance))
        passes = self._passes
        if not report.long:
            passes[cells] = np.minimum(passes[cells] + 1, _MOST_PASSES)
        passes[ends], self.penalties[ends] = np.minimum(passes[ends] + 3, _MOST_PASSES), 0
        self._step(report)
        self._reports.append(report)
        if report.long:
            self._long.append(report)
        if len(self._reports) > _MEMORY and self._reports.popleft().long:
            self._long.popleft()
        if self._long:
            for reports, count in (self._reports, _REPLAYS), (self._long, _LONG_REPLAYS):
                for earlier in self._random.choices(reports, k=count):
                    self._step(earlier)

    def copy(self) -> "Detours":
        other = copy.copy(self)
        for name in ("penalties", "_passes", "_reports", "_long", "_random"):
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def _route(self, ends: Array, penalties: Array) -> tuple[float, Array]:
        return cheapest_route(self._ways, penalties, ends, self._random.getrandbits(31))

    def _step(self, report: _Report) -> None:
        ends, distance, _ = report
        penalties, slack = self.penalties, _slack(distance)
        estimate, cells = self._route(ends, penalties)
        wanted = estimate + self._rate * (distance - estimate)  # Eq. 8 and 9.
        if distance > estimate + slack:
            for _ in range(_ROUTES):
                blame = (1 + penalties[cells]) / (1 + self._passes[cells]) ** 2
                raised = penalties[cells] + (wanted - estimate) * blame / blame.sum()
                penalties[cells] = np.minimum(raised, MOST_PENALTY)
                estimate, cells = self._route(ends, penalties)
                if estimate >= wanted - slack:
                    break
        elif distance <= estimate - 1:
            if len(cells) + 1 > distance:  # The robot found a way through what the route avoids.
                cells = self._route(ends, self._none)[1]
            if (paid := float(penalties[cells].sum())) > 0:
                penalties[cells] *= min(max((wanted - len(cells) - 1) / paid, 0.0), 1.0)
