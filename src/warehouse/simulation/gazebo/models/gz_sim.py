"""The systems and sensors of gz-sim, Harmonic or later."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from warehouse.settings.hardware import LidarSettings
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo import channels
from warehouse.simulation.gazebo.models.dialect import Dialect, beams
from warehouse.simulation.gazebo.models.sdf import element
from warehouse.simulation.gazebo.models.shape import lidar_pose, sensor_name

_STEP = 0.01
_SENSOR_RATE = 10.0
"""The nodes tick ten times a second, and have no use for more odometry or scans."""
_DECORATION, _SEEN = 1, 2
"""Bits of a visual's flags. A lidar sees visuals, and draws only those that have its bit."""
_HIDDEN_TOOLS = (
    "GzSceneManager",
    "InteractiveViewControl",
    "CameraTracking",
    "EntityContextMenuPlugin",
    "SelectEntities",
    "Spawn",
)


def scan_period(lidar: LidarSettings) -> int:
    """Return the most nanoseconds between two scans, each of which is taken at a step."""
    steps = 1 / min(lidar.rate, _SENSOR_RATE) / _STEP
    return round(math.ceil(steps - 1e-6) * _STEP * 1e9)


def _system(name: str, **leaves: object) -> Element:
    kind = name.title().replace("-", "")
    at = {"filename": f"gz-sim-{name}-system", "name": f"gz::sim::systems::{kind}"}
    return element("plugin", at=at, **leaves)


def _tool(name: str, layout: dict[str, object], **leaves: object) -> Element:
    """Return a plugin of the window, with the properties of the card that holds it."""
    properties = []
    for key, value in {"showTitleBar": False, **layout}.items():
        kind = {bool: "bool", str: "string"}.get(type(value), "double")
        properties.append(element("property", at={"key": key, "type": kind}))
        properties[-1].text = str(value).lower()
    card = element("gz-gui", *properties)
    return element("plugin", card, at={"filename": name, "name": name}, **leaves)


def _floating(x: int, width: int, height: int) -> dict[str, object]:
    size = {"width": width, "height": height, "resizable": False}
    return {"state": "floating", "x": x, "cardBackground": "#666666", **size}


@dataclass(frozen=True)
class GzSim(Dialect):
    """Supplies the systems and sensors of gz-sim, which use the topics in `channels`."""

    rate: float = 1.0
    """The multiple of real time that Gazebo aims at while it is not paused."""
    stepped: bool = False
    """Our simulator node runs and pauses the world, so the window has no button for that."""
    watched: bool = True
    """A window may be opened. Without one, Gazebo need not describe its scene at each step."""

    def systems(self, camera: tuple[float, ...]) -> list[Element]:
        physics = element(
            "physics", at={"type": "dart"}, max_step_size=_STEP, real_time_factor=self.rate
        )
        names = "physics", "user-commands", "contact", *["scene-broadcaster"] * self.watched
        sensors = _system("sensors", render_engine="ogre2")
        # From Ionic on, Gazebo would add its default plugins to the world's own.
        policies = element(
            "gz:policies",
            at={"xmlns:gz": "http://gazebosim.org/schema"},
            include_server_config_plugins=False,
            include_gui_default_plugins=False,
        )
        return [physics, policies, *map(_system, names), sensors, self._window(camera)]

    def _window(self, camera: tuple[float, ...]) -> Element:
        view = _tool(
            "MinimalScene",
            {"state": "docked"},
            engine="ogre2",
            scene="scene",
            ambient_light=(0.5, 0.5, 0.5),
            background_color=(0.92, 0.93, 0.95),
            camera_pose=camera,
            horizontal_fov=60,
        )
        tools = [_tool(name, _floating(0, 5, 5)) for name in _HIDDEN_TOOLS]
        tools.append(_tool("Shapes", _floating(0, 300, 50)))
        tools.append(_tool("TransformControl", _floating(300, 250, 50)))
        if not self.stepped:
            buttons = {"play_pause": True, "step": True, "use_event": True}
            tools.append(_tool("WorldControl", _floating(550, 121, 72), **buttons))
        return element("gui", view, *tools)

    def lidar(self, robot: str, settings: Settings, number: int) -> Element:
        """The lidar sees no surface from behind, and so not its own robot's body."""
        lidar, laser = settings.lidar.all[number], settings.frames.of_lidar(number).of(robot).laser
        nearest = max(lidar.range_min, 0.01)  # It is a camera's near plane.
        # Gazebo warns of this element, and our node names the frames itself.
        frame: dict = {} if self.stepped else {"gz_frame_id": laser}
        return element(
            "sensor",
            at={"name": sensor_name(number), "type": "gpu_lidar"},
            pose=lidar_pose(settings, number),
            topic=channels.scan(number).topic(robot),
            update_rate=min(lidar.rate, _SENSOR_RATE),
            lidar={**beams(settings, number, nearest), "visibility_mask": _SEEN},
            **frame,
        )

    def bumper(self, robot: str) -> Element:
        """The sensor is silent without a contact, and sends at every step with one."""
        contact = {"collision": "body", "topic": channels.CONTACTS.topic(robot)}
        return element("sensor", at={"name": "bumper", "type": "contact"}, contact=contact)

    def drive(self, robot: str, settings: Settings) -> list[Element]:
        """Without its lower limits of acceleration, the drive would brake at once."""
        base, frames = settings.base, settings.frames.of(robot)
        limits = {
            "linear_velocity": base.max_speed,
            "angular_velocity": base.max_turn_rate,
            "linear_acceleration": base.max_acceleration,
            "angular_acceleration": base.max_turn_acceleration,
        }
        wheels = _system(
            "diff-drive",
            left_joint="left",
            right_joint="right",
            wheel_separation=base.wheel_separation,
            wheel_radius=base.wheel_radius,
            topic=channels.COMMAND.topic(robot),
            odom_topic=channels.WHEELS.topic(robot),
            odom_publish_frequency=_SENSOR_RATE,
            frame_id=frames.odom,
            child_frame_id=frames.base,
            **{f"max_{name}": limit for name, limit in limits.items()},
            **{f"min_{name}": -limit for name, limit in limits.items()},
        )
        truth = _system(
            "odometry-publisher",
            odom_topic=channels.TRUTH.topic(robot),
            odom_publish_frequency=_SENSOR_RATE,
            odom_frame=frames.odom,
            robot_base_frame=frames.base,
        )
        return [wheels, truth]

    def decoration(self, visual: Element) -> Element:
        SubElement(visual, "visibility_flags").text = str(_DECORATION)
        return visual
