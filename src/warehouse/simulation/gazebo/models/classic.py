"""The plugins and sensors of Gazebo Classic with gazebo_ros."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.dialect import Dialect, beams
from warehouse.simulation.gazebo.models.sdf import element, named
from warehouse.simulation.gazebo.models.shape import MASS, lidar_pose, sensor_name

_STEP = 0.005
_DRIVE_RATE = 20.0
"""How often a second the drive takes its command and publishes odometry."""


def _plugin(name: str, **leaves: object) -> Element:
    return element("plugin", at={"name": name, "filename": f"libgazebo_ros_{name}.so"}, **leaves)


@dataclass(frozen=True)
class Classic(Dialect):
    """Supplies the plugins of Gazebo 11, which are ROS nodes and use the robots' own topics."""

    rate: float = 1.0
    """The multiple of real time that Gazebo aims at."""
    drifting: bool = False
    """Odometry comes from the wheels. Otherwise it is the true pose in the `map` frame."""

    def systems(self, camera: tuple[float, ...]) -> list[Element]:
        """ODE's default solver is not exact, and makes a parked robot creep or spin.

        The exact one needs a little give, since four points on one plane are one more than needed.
        """
        physics = element(
            "physics",
            at={"type": "ode"},
            max_step_size=_STEP,
            real_time_update_rate=self.rate / _STEP,
            ode={"solver": {"type": "world"}, "constraints": {"cfm": 1e-6}},
        )
        window = element("gui", named("camera", "user_camera", pose=camera))
        return [physics, window, _plugin("state", ros={"namespace": "/gazebo"}, update_rate=10.0)]

    def lidar(self, robot: str, settings: Settings, number: int) -> Element:
        """Its least range lies outside the body, which the rays would hit from the inside."""
        lidar = settings.lidar.all[number]
        nearest = max(lidar.range_min, settings.base.radius + math.hypot(lidar.x, lidar.y) + 0.005)
        publisher = _plugin(
            "ray_sensor",
            ros={"namespace": f"/{robot}", "remapping": f"~/out:={lidar.topic}"},
            output_type="sensor_msgs/LaserScan",
            frame_name=settings.frames.of_lidar(number).of(robot).laser,
        )
        publisher.set("name", f"ray_sensor_{number + 1}" if number else "ray_sensor")
        return element(
            "sensor",
            publisher,
            at={"name": sensor_name(number), "type": "ray"},
            pose=lidar_pose(settings, number),
            always_on=True,
            update_rate=lidar.rate,
            ray=beams(settings, number, nearest),
        )

    def bumper(self, robot: str) -> Element:
        """Each message holds all contacts since the one before."""
        publisher = _plugin("bumper", ros={"namespace": f"/{robot}"}, frame_name="map")
        at, contact = {"name": "bumper", "type": "contact"}, {"collision": "body"}
        return element("sensor", publisher, at=at, always_on=True, update_rate=4, contact=contact)

    def drive(self, robot: str, settings: Settings) -> list[Element]:
        base, frames = settings.base, settings.frames.of(robot)
        own_tf = {"remapping": "/tf:=tf"} if frames.tf == "own" else {}
        drive = _plugin(
            "diff_drive",
            ros={"namespace": f"/{robot}", **own_tf},
            odometry_source=0 if self.drifting else 1,
            update_rate=_DRIVE_RATE,
            left_joint="left",
            right_joint="right",
            wheel_separation=base.wheel_separation,
            wheel_diameter=2 * base.wheel_radius,
            max_wheel_acceleration=base.max_acceleration,
            max_wheel_torque=10 * MASS * base.max_acceleration * base.wheel_radius,
            publish_odom=True,
            publish_odom_tf=True,
            odometry_frame=frames.odom,
            robot_base_frame=frames.base,
        )
        return [drive]
