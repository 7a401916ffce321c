"""Keeps where a robot's odometry lies on the map, so that a restart of its node keeps its place."""

import logging
import math
from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.robot.localisation.locator import Locator
from warehouse.site.grid.floor import Pose

_FORMAT = 1
_MOVED = 0.05
"""Metres or radians after which the place is stored again."""


@dataclass(frozen=True)
class _Stored:
    launch: int
    frame: tuple[float, float, float]
    odometry: tuple[float, float, float]
    adrift: bool


class PlaceKeeper:
    """Stores where a robot's odometry lies on the map, so that it survives a restart of the node.

    Only a robot without a localiser needs it.
    """

    def __init__(self, locator: Locator, file: Path | None, launch: int, stands: Pose | None):
        """The robot `stands` there at the start of this `launch`. With None it is where it was."""
        self._locator, self._file, self._launch = locator, file, launch
        try:
            self._stored = read_durable(file, _FORMAT, _Stored) if file else None
        except InputError as error:
            logging.warning("%s; give the robot its pose with `fleet locate`", error)
            self._stored = None
            if stands is None:
                locator.lose()
        if self._stored and (stands is None or self._stored.launch == launch):
            locator.resume(self._stored.frame, self._stored.odometry, self._stored.adrift)
        elif stands:
            locator.locate(stands)

    def keep(self) -> None:
        """After each tick. The odometry is stored only at rest, when a slow disk does no harm."""
        locator, stored = self._locator, self._stored
        if not self._file or not (anchor := locator.anchor) or locator.pose is None:
            return
        frame, odometry = anchor
        same = stored and (stored.launch, stored.frame, stored.adrift) == (
            self._launch,
            frame,
            locator.adrift,
        )
        resting = locator.speed + abs(locator.turn_rate) < 0.01
        if stored and same and not (resting and math.dist(odometry, stored.odometry) > _MOVED):
            return
        self._stored = _Stored(
            launch=self._launch, frame=frame, odometry=odometry, adrift=locator.adrift
        )
        try:
            write_durably(self._file, _FORMAT, self._stored)
        except OSError as error:
            logging.warning("the robot's place will not outlast a restart: %s", error)
