"""Keeps where a robot's odometry lies on the map, so that a restart of its node keeps its place."""

import logging
import math
from dataclasses import dataclass, replace
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.robot.localisation.locator import Locator
from warehouse.site.frames import IDENTITY
from warehouse.site.grid.floor import Pose

_FORMAT = 2
_MOVED = 0.05
"""Metres or radians after which the place is stored again."""


@dataclass(frozen=True)
class _Stored:
    launch: int
    frame: tuple[float, float, float]
    odometry: tuple[float, float, float]
    adrift: bool
    level: str = ""
    pinned: tuple[float, ...] = ()
    """Its pose, while it is in a lift or its localiser has yet to find it."""


class PlaceKeeper:
    """Stores where a robot's odometry lies on the map, so that it survives a restart of the node.

    A robot with a localiser needs only its level from it, and its pose in a lift.
    """

    def __init__(self, locator: Locator, file: Path | None, launch: int, stands: Pose | None):
        """The robot `stands` there at the start of this `launch`. With None it is where it was."""
        self._locator, self._file, self._launch = locator, file, launch
        try:
            self._stored = read_durable(file, _FORMAT, _Stored) if file else None
        except InputError as error:
            logging.warning("%s; give the robot its pose with `fleet locate`", error)
            self._stored = None
            if stands is None and locator.by_odometry:
                locator.lose()
        if (stored := self._stored) and (stands is None or stored.launch == launch):
            if locator.by_odometry:
                locator.resume(stored.frame, stored.odometry, stored.adrift)
            locator.level = stored.level or locator.level
            if len(stored.pinned) == 3:
                locator.pinned = stored.pinned[0], stored.pinned[1], stored.pinned[2]
        elif stands and locator.by_odometry:
            locator.locate(stands)

    def keep(self) -> None:
        """After each tick. The odometry is stored only at rest, when a slow disk does no harm."""
        locator, stored = self._locator, self._stored
        if not self._file or locator.pose is None or not (locator.by_odometry or locator.level):
            return
        frame, odometry = (locator.by_odometry and locator.anchor) or (IDENTITY, IDENTITY)
        adrift, pinned = locator.adrift and locator.by_odometry, locator.pinned or ()
        present = _Stored(self._launch, frame, odometry, adrift, locator.level, pinned)
        resting = locator.speed + abs(locator.turn_rate) < 0.01
        same = stored and replace(stored, odometry=odometry) == present
        if stored and same and not (resting and math.dist(odometry, stored.odometry) > _MOVED):
            return
        self._stored = present
        try:
            write_durably(self._file, _FORMAT, self._stored)
        except OSError as error:
            logging.warning("the robot's place will not outlast a restart: %s", error)
