"""Notices that the way to a target is blocked, has the robot look again, and counts the time."""

import math

from warehouse.protocol import HOPELESS
from warehouse.robot.navigation.navigator import Navigator
from warehouse.robot.perception.obstacles import Perception
from warehouse.site.site import Site

_LOOKS = 3
"""How often a robot finds its way blocked within `robot.give_up`."""


class Blockage:
    """Notices that the way to one destination is blocked, and decides when to give up."""

    def __init__(
        self, site: Site, navigator: Navigator, perception: Perception, give_up: float
    ) -> None:
        self._site, self._navigator, self._perception = site, navigator, perception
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

    def check(self, origin: int, target: int, hopeless: bool, limit: float, now: float) -> bool:
        """Return whether the way has been blocked for `limit` seconds in all."""
        self.hopeless |= hopeless
        if abs(now - self._checked) < 1:
            return False
        self._checked, obstacles = now, self._perception.obstacles
        reachable = self._navigator.reachable(origin, obstacles) if obstacles else None
        clear = reachable is None or reachable[target]
        self.trapped = not clear and bool(self._site.one_way[reachable].all())
        self._since = math.inf if clear and not self.hopeless else min(self._since, now)
        if now - self._since < self._interval:
            return False
        self._since, self._looks = now, self._looks + 1
        if self._looks * self._interval >= limit - 1e-6:
            return True
        self._perception.forget(now - 1)  # It goes to look again.
        self.hopeless = False
        return False

    def failure(self, target: int) -> tuple[str, bool]:
        """Why the task is given up, and whether another robot might succeed."""
        cell = self._site.floor.cell(target)
        if self.hopeless:
            return HOPELESS, True
        if target in self._perception.obstacles:
            return f"an obstacle stands on {cell}", False
        return f"obstacles block every way to {cell}", True
