"""What a robot looks like, for its Gazebo model and its URDF alike."""

import math
from typing import NamedTuple

from warehouse.colours import Colour
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.tree import Settings

MASS = 10.0
"""Of the body, in kilograms."""
_DARK = (0.1, 0.1, 0.1)


class Solid(NamedTuple):
    """Describes one part of a robot's body, with its pose and geometry as SDF has them."""

    name: str
    pose: tuple[float, ...]
    geometry: dict[str, dict[str, object]]
    colour: Colour


def scan_height(base: BaseSettings) -> float:
    return 2 * base.wheel_radius + 0.02


def body_height(base: BaseSettings) -> float:
    """The body crosses the plane of the scans, or no other robot would see it."""
    return scan_height(base) + 0.06


def lidar_pose(settings: Settings) -> tuple[float, ...]:
    lidar = settings.lidar
    return lidar.x, lidar.y, scan_height(settings.base), math.pi * lidar.upside_down, 0, lidar.yaw


def hull(base: BaseSettings, colour: Colour) -> Solid:
    top, bottom = body_height(base), base.wheel_radius / 2
    geometry: dict = {"cylinder": {"radius": base.radius, "length": top - bottom}}
    return Solid("body", (0, 0, (top + bottom) / 2, 0, 0, 0), geometry, colour)


def nose(base: BaseSettings) -> Solid:
    geometry: dict = {"box": {"size": (base.radius * 0.8, base.radius / 4, 0.01)}}
    return Solid("nose", (base.radius / 2, 0, body_height(base), 0, 0, 0), geometry, _DARK)


def tyre(radius: float, y: float = 0.0, z: float = 0.0) -> Solid:
    geometry: dict = {"cylinder": {"radius": radius, "length": radius / 2}}
    return Solid("tyre", (0, y, z, math.pi / 2, 0, 0), geometry, _DARK)
