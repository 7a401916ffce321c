"""The parts of a world that Gazebo Classic and gz-sim each want in their own words."""

import math
from abc import ABC, abstractmethod
from xml.etree.ElementTree import Element

from warehouse.settings.tree import Settings


class Dialect(ABC):
    """Supplies one Gazebo's plugins and sensors. All geometry is the same for both."""

    @abstractmethod
    def systems(self, camera: tuple[float, ...]) -> list[Element]:
        """Return the world's physics and plugins, and a window that looks from this pose."""

    @abstractmethod
    def lidar(self, robot: str, settings: Settings, number: int) -> Element:
        """Return the robot's lidar of that number, from 0."""

    @abstractmethod
    def bumper(self, robot: str) -> Element:
        """Return the contact sensor for the robot's collision shape `body`."""

    @abstractmethod
    def drive(self, robot: str, settings: Settings) -> list[Element]:
        """Return the plugins that turn the joints `left` and `right`, and give odometry."""

    def decoration(self, visual: Element) -> Element:
        """Return the visual, marked as one that no lidar needs to draw."""
        return visual


def beams(settings: Settings, number: int, nearest: float) -> dict[str, object]:
    """Return the angles, ranges and noise of a lidar that sees from `nearest` metres on."""
    lidar = settings.lidar.all[number]
    span = math.radians(lidar.field_of_view)
    last = span / 2 - (span / lidar.beams if lidar.field_of_view == 360 else 0)
    return {
        "scan": {"horizontal": {"samples": lidar.beams, "min_angle": -span / 2, "max_angle": last}},
        "range": {"min": nearest, "max": lidar.range_max},
        "noise": {"type": "gaussian", "mean": 0, "stddev": settings.simulator.range_noise},
    }
