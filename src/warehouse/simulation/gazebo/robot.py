"""The differential-drive robot, from the same settings as the controller."""

import math
from xml.etree.ElementTree import Element

from warehouse.colours import Colour
from warehouse.floor.grid import Pose
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.sdf import GROUND, SOLID, collision, element, named, plugin, visual
from warehouse.simulation.gazebo.shape import hull, lidar_pose, nose, tyre

_MASS, _WHEEL_MASS = 10.0, 1.0
_DRIVE_RATE = 20.0
"""How often a second the drive takes its command and publishes odometry."""


def _inertial(mass: float, radius: float, height: float) -> Element:
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * mass * radius**2)
    return element("inertial", pose=(0, 0, height, 0, 0, 0), mass=mass, inertia=inertia)


def _lidar(name: str, settings: Settings) -> Element:
    lidar, base = settings.lidar, settings.base
    span = math.radians(lidar.field_of_view)
    last = span / 2 - (span / lidar.beams if lidar.field_of_view == 360 else 0)
    # Gazebo's rays would hit the robot's own body from the inside.
    nearest = max(lidar.range_min, base.radius + math.hypot(lidar.x, lidar.y) + 0.005)
    ray = {
        "scan": {"horizontal": {"samples": lidar.beams, "min_angle": -span / 2, "max_angle": last}},
        "range": {"min": nearest, "max": lidar.range_max},
        "noise": {"type": "gaussian", "mean": 0, "stddev": settings.simulator.range_noise},
    }
    publisher = plugin(
        "ray_sensor",
        ros={"namespace": f"/{name}", "remapping": "~/out:=scan"},
        output_type="sensor_msgs/LaserScan",
        frame_name=settings.frames.of(name).laser,
    )
    pose = lidar_pose(settings)
    at = {"name": "lidar", "type": "ray"}
    return element(
        "sensor", publisher, at=at, pose=pose, always_on=True, update_rate=lidar.rate, ray=ray
    )


def _bumper(name: str) -> Element:
    """Each message holds all contacts since the one before."""
    publisher = plugin("bumper", ros={"namespace": f"/{name}"}, frame_name="map")
    at, contact = {"name": "bumper", "type": "contact"}, {"collision": "body"}
    return element("sensor", publisher, at=at, always_on=True, update_rate=4, contact=contact)


def _body(name: str, settings: Settings, colour: Colour) -> Element:
    base = settings.base
    radius, ball, body = base.radius, base.wheel_radius / 2, hull(base, colour)
    casters = [
        collision(end, (x, 0, ball, 0, 0, 0), {"sphere": {"radius": ball}}, GROUND, friction=0.0)
        for end, x in (("front", radius - ball), ("rear", ball - radius))
    ]
    return named(
        "link",
        "base_link",
        _inertial(_MASS, radius, ball),
        collision("body", body.pose, body.geometry, SOLID),
        visual(*body),
        visual(*nose(base)),
        *casters,
        _lidar(name, settings),
        _bumper(name),
    )


def _wheel(side: str, y: float, radius: float) -> tuple[Element, Element]:
    """A sphere slips least when the robot turns on the spot."""
    link = named(
        "link",
        f"{side}_wheel",
        _inertial(_WHEEL_MASS, radius, 0.0),
        collision("tyre", (0,) * 6, {"sphere": {"radius": radius}}, GROUND, friction=10.0),
        visual(*tyre(radius)),
        pose=(0, y, radius, 0, 0, 0),
    )
    at, axis = {"name": side, "type": "revolute"}, {"xyz": (0, 1, 0)}
    return link, element("joint", at=at, parent="base_link", child=f"{side}_wheel", axis=axis)


def robot_model(
    name: str, pose: Pose, settings: Settings, colour: Colour, drifting: bool
) -> Element:
    """Unless `drifting`, its odometry is its true pose, whose frame coincides with `map`."""
    base, frames = settings.base, settings.frames.of(name)
    own_tf = {"remapping": "/tf:=tf"} if frames.tf == "own" else {}
    left_radius = base.wheel_radius * (1 + settings.simulator.wheel_error)
    drive = plugin(
        "diff_drive",
        ros={"namespace": f"/{name}", **own_tf},
        odometry_source=0 if drifting else 1,
        update_rate=_DRIVE_RATE,
        left_joint="left",
        right_joint="right",
        wheel_separation=base.wheel_separation,
        wheel_diameter=2 * base.wheel_radius,
        max_wheel_acceleration=base.max_acceleration,
        max_wheel_torque=10 * _MASS * base.max_acceleration * base.wheel_radius,
        publish_odom=True,
        publish_odom_tf=True,
        odometry_frame=frames.odom,
        robot_base_frame=frames.base,
    )
    return named(
        "model",
        name,
        _body(name, settings, colour),
        *_wheel("left", base.wheel_separation / 2, left_radius),
        *_wheel("right", -base.wheel_separation / 2, base.wheel_radius),
        drive,
        pose=(pose[0], pose[1], 0, 0, 0, pose[2]),
    )
