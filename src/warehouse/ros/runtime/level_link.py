"""Gives a robot's localiser the map of the level that the robot is on, and its pose there."""

import math

from std_msgs.msg import String

from warehouse.robot.localisation.locator import Locator
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import initial_pose, to_occupancy_grid
from warehouse.ros.wire.ports import Outlet
from warehouse.site.maps.sheet import cut_out
from warehouse.site.maps.survey import surveyed
from warehouse.site.site import Site

_LOADING = 0.5
"""Seconds that the localiser has for the new map, before it is given the pose."""
_REPEAT = 2.0
_KNOWN = 0.03
"""Metres and radians: the standard deviation of a pose that was carried by a lift."""


class LevelLink:
    """Publishes a robot's `level` and `level_map`, and after a ride its `initialpose`."""

    def __init__(self, node: FleetNode, locator: Locator) -> None:
        self._node, self._locator = node, locator
        self._names, self._maps = Outlet(node, topics.LEVEL), Outlet(node, topics.LEVEL_MAP)
        self._poses: Outlet | None = None
        self._site: Site | None = None
        self._named: str | None = None
        self._mapped: tuple[Site, str] | None = None
        self._due = math.inf

    def on_site(self, site: Site) -> None:
        self._site = site
        if site.building.levels and not (self._poses or self._locator.by_odometry):
            self._poses = Outlet(self._node, topics.INITIAL_POSE)

    def tick(self, now: float) -> None:
        site, locator = self._site, self._locator
        if not site or locator.by_odometry:
            return
        if self._named != locator.level:
            self._named = locator.level
            self._names.send(String(data=locator.level))
        if self._mapped != (site, locator.level) and self._maps.listeners:
            self._mapped, self._due = (site, locator.level), math.inf
            self._send_map(site)
        if not locator.arriving or self._due == math.inf:
            self._due = now + _LOADING if locator.arriving else math.inf
        if now >= self._due and locator.pinned and self._poses:
            self._due = now + _REPEAT
            self._poses.send(initial_pose(locator.pinned, spread=_KNOWN))
            locator.on_told()

    def _send_map(self, site: Site) -> None:
        """A robot whose level is not known gets none."""
        levels = site.building.levels
        own = (cut_out(site.walls, at.extent, at.frame) for at in levels if at.name == self._named)
        if walls := next(own, None) if levels else site.walls:
            self._maps.send(to_occupancy_grid(surveyed(walls)))
