"""What a robot looks like, for its Gazebo model and its URDF alike."""

import cmath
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


def sensor_name(lidar: int) -> str:
    return f"lidar_{lidar + 1}" if lidar else "lidar"


def lidar_pose(settings: Settings, number: int = 0) -> tuple[float, ...]:
    lidar = settings.lidar.all[number]
    return lidar.x, lidar.y, scan_height(settings.base), math.pi * lidar.upside_down, 0, lidar.yaw


def hull(base: BaseSettings, colour: Colour, height: float = 0.0) -> Solid:
    """It is at least so high, for the lidars of other types. A footprint is extruded."""
    top, bottom = max(body_height(base), height), base.wheel_radius / 2
    middle, corners = (top + bottom) / 2, base.shape.corners
    if not corners:
        cylinder: dict = {"cylinder": {"radius": base.radius, "length": top - bottom}}
        return Solid("body", (0, 0, middle, 0, 0, 0), cylinder, colour)
    xs, ys = ({corner[axis] for corner in corners} for axis in (0, 1))
    if len(corners) == 4 and len(xs) == len(ys) == 2:
        box: dict = {"box": {"size": (max(xs) - min(xs), max(ys) - min(ys), top - bottom)}}
        return Solid("body", (sum(xs) / 2, sum(ys) / 2, middle, 0, 0, 0), box, colour)
    prism: dict = {"polyline": {"point": list(corners), "height": top - bottom}}
    return Solid("body", (0, 0, bottom, 0, 0, 0), prism, colour)


def sides(base: BaseSettings, colour: Colour) -> list[Solid]:
    """Return a footprint as a plate along each side, since a URDF cannot extrude one."""
    top, bottom, plates = body_height(base), base.wheel_radius / 2, []
    corners = [complex(*corner) for corner in base.shape.corners]
    for start, end in zip(corners, corners[1:] + corners[:1]):
        middle, side = (start + end) / 2, end - start
        pose = middle.real, middle.imag, (top + bottom) / 2, 0, 0, cmath.phase(side)
        plates.append(
            Solid("body", pose, {"box": {"size": (abs(side), 0.01, top - bottom)}}, colour)
        )
    return plates


def nose(base: BaseSettings, height: float = 0.0) -> Solid:
    ahead, top = base.shape.extent(0.0), max(body_height(base), height)
    geometry: dict = {"box": {"size": (ahead * 0.8, base.shape.half_width / 4, 0.01)}}
    return Solid("nose", (ahead / 2, 0, top, 0, 0, 0), geometry, _DARK)


def tyre(radius: float, y: float = 0.0, z: float = 0.0) -> Solid:
    geometry: dict = {"cylinder": {"radius": radius, "length": radius / 2}}
    return Solid("tyre", (0, y, z, math.pi / 2, 0, 0), geometry, _DARK)
