"""Notices that the way to a target is blocked, has the robot look again, and counts the time."""

import math

from warehouse.protocol import HOPELESS
from warehouse.robot.perception.obstacles import Perception
from warehouse.site.berths import Berth
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.roadmap import Roadmap

_LOOKS = 3
"""How often a robot finds its way blocked within `robot.give_up`."""


class Blockage:
    """Notices that the way to one destination is blocked, and decides when to give up."""

    def __init__(self, roadmap: Roadmap, perception: Perception, give_up: float) -> None:
        self._roadmap, self._site, self._perception = roadmap, roadmap.site, perception
        self._interval = give_up / _LOOKS
        self._checked, self._since = -math.inf, math.inf
        self._looks = 0
        self.hopeless = False
        """Other robots cannot let it pass. It gives way itself until it tries again."""
        self.trapped = False
        """It is blocked in a one-way zone that it cannot leave, so nobody should follow it in."""

    @property
    def blocked(self) -> bool:
        return self._since < math.inf

    @property
    def words(self) -> str:
        return HOPELESS if self.hopeless else "an obstacle blocks the way"

    def _covered(self, berth: Berth) -> int:
        """A cell at the place on which an obstacle stands, if there is one."""
        needed, free = (*berth.cells, *self._roadmap.stand(berth.node)), self._site.floor.passable
        return next((c for c in needed if c in self._perception.obstacles and free[c]), NOWHERE)

    def check(self, origin: int, berth: Berth, hopeless: bool, limit: float, now: float) -> bool:
        """Return whether the way has been blocked for `limit` seconds in all."""
        self.hopeless |= hopeless
        if abs(now - self._checked) < 1:
            return False
        self._checked, obstacles = now, self._perception.obstacles
        reachable = self._roadmap.reached(origin, obstacles) if obstacles else None
        clear = reachable is None or (reachable[berth.node] and self._covered(berth) == NOWHERE)
        on_cells = self._roadmap.on_cells
        self.trapped = not clear and on_cells and bool(self._site.one_way[reachable].all())
        self._since = math.inf if clear and not self.hopeless else min(self._since, now)
        if now - self._since < self._interval:
            return False
        self._since, self._looks = now, self._looks + 1
        if self._looks * self._interval >= limit - 1e-6:
            return True
        self._perception.forget(now - 1)  # It goes to look again.
        self.hopeless = False
        return False

    def failure(self, berth: Berth) -> tuple[str, bool]:
        """Why the task is given up, and whether another robot might succeed."""
        floor, words = self._site.floor, self._site.words_for
        if self.hopeless:
            return HOPELESS, True
        if (covered := self._covered(berth)) != NOWHERE:
            return f"an obstacle stands on {words(floor.cell(covered))}", False
        return (
            f"obstacles block every way to {words(floor.cell(self._roadmap.cell(berth.node)))}",
            True,
        )
