"""A robot's lidars as its two nodes hear them: each on its topic, with its mounting from tf2."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from warehouse.robot.perception.scan import Lateness, Scan
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.ros.wire.sensors import SECOND, ScanReading
from warehouse.settings.hardware import LidarSettings

FindMounting = Callable[[str, LidarSettings], LidarSettings | None]
"""Gives a lidar's settings with the mounting of its frame, once tf2 has that."""


class ScanListener(Protocol):
    """Takes the scans of a robot's lidars, which are numbered as in `LidarSettings.all`."""

    def on_mounting(self, lidar: LidarSettings, number: int) -> None: ...

    def on_scan(self, scan: Scan, now: float, number: int) -> None: ...


class LidarLink:
    """Subscribes to each lidar of a robot. No scan counts until its mounting is known."""

    def __init__(
        self,
        node: FleetNode,
        listener: ScanListener,
        find_mounting: FindMounting,
        on_frame: Callable[[str], None] | None = None,
    ) -> None:
        """`on_frame` hears the frame of each scan of the first lidar."""
        self._node, self._listener = node, listener
        self._find_mounting, self._on_frame = find_mounting, on_frame
        self._lidars = node.settings.lidar.all
        self.unmounted = set(range(len(self._lidars)) if node.settings.mounted_by_tf else ())
        for number, lidar in enumerate(self._lidars):
            node.listen(topics.sweeps(lidar), partial(self._on_scan, number, Lateness()))

    def _on_scan(self, number: int, lateness: Lateness, sweep: ScanReading) -> None:
        if self._on_frame and not number:
            self._on_frame(sweep.frame)
        if number in self.unmounted:
            if not (lidar := self._find_mounting(sweep.frame, self._lidars[number])):
                return
            self._listener.on_mounting(lidar, number)
            self.unmounted.remove(number)
        now = self._node.now()
        self._listener.on_scan(lateness.aged(sweep.scan, sweep.stamp / SECOND, now), now, number)
