"""The robot itself. The controller, the built-in simulator and Gazebo all read these."""

import re
from dataclasses import dataclass, replace

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting

_WORD = r"[A-Za-z](_?[A-Za-z0-9])*"


@dataclass(frozen=True)
class BaseSettings(Section):
    """Describes a robot's base: its size, its limits, and how its topics are to be read."""

    radius: float = setting(0.25, "Metres from the turning centre to the farthest point", "(0, 5]")
    clearance: float = setting(0.1, "Metres to keep between the robot and a wall", "[0, 5]")
    cell_size: float = setting(0.8, "Side of a cell in metres", "(0, 20]")
    max_speed: float = setting(1.0, "Metres a second", "(0, 10]")
    max_acceleration: float = setting(1.0, "Metres a second squared, braking too", "(0, 20]")
    max_turn_rate: float = setting(2.0, "Radians a second", "(0, 20]")
    max_turn_acceleration: float = setting(4.0, "Radians a second squared", "(0, 100]")
    wheel_separation: float = setting(0.36, "Metres", "(0, 10]")
    wheel_radius: float = setting(0.07, "Metres", "(0, 2]")
    capacity: float = setting(100.0, "The heaviest load, in the tasks' unit", "[0, inf)")
    stamped_commands: bool = setting(False, "The base takes TwistStamped instead of Twist")
    battery_unit: str = setting(
        "auto",
        "What `battery_state` gives for full: 1, 100, or 100 once it has read above 1.1",
        ("fraction", "percent", "auto"),
    )
    pose_source: str = setting(
        "odom", "Odometry and a start pose, the `pose` topic, or tf2", ("odom", "topic", "tf")
    )
    pose_topic: str = setting("pose", "The topic for that source, such as amcl_pose")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(f"{_WORD}(/{_WORD})*", self.pose_topic):
            wanted = "a topic within the robot's namespace"
            raise InputError(f"pose_topic must be {wanted}, not {self.pose_topic!r}")

    @property
    def reach(self) -> float:
        """The radius of a disc that must fit along a lane."""
        return min(self.radius + self.clearance, self.cell_size / 2)

    def misfit(self) -> str:
        """Why robots cannot drive on these cells, or nothing. Only physical runs need to ask."""
        needed = 2 * (self.radius + self.clearance)
        if self.cell_size >= needed - 1e-9:
            return ""
        return f"base.cell_size is {self.cell_size:g} m, but radius and clearance need {needed:g} m"


@dataclass(frozen=True)
class LidarSettings(Section):
    """Describes a robot's lidar, and where it is mounted."""

    x: float = setting(0.0, "Metres ahead of the turning centre", "[-5, 5]")
    y: float = setting(0.0, "Metres to the left of the turning centre", "[-5, 5]")
    yaw: float = setting(0.0, "Radians from straight ahead to the lidar's zero", "[-6.3, 6.3]")
    upside_down: bool = setting(False, "The beams sweep clockwise as seen from above")
    rate: float = setting(10.0, "Scans a second", "[1, 100]")
    beams: int = setting(120, "Beams a scan; simulators only", "[8, 10000]")
    field_of_view: float = setting(360.0, "Degrees; simulators only", "(0, 360]")
    range_min: float = setting(0.05, "Metres; simulators only", "[0, 10]")
    range_max: float = setting(6.0, "Metres; simulators only", "(0, 200]")


@dataclass(frozen=True)
class FrameSettings(Section):
    """Names a robot's tf2 frames, and says on which topics its transforms travel."""

    tf: str = setting(
        "shared",
        "Transforms are on /tf, on the robot's own tf, or made there from odometry and `lidar`",
        ("shared", "own", "relayed"),
    )
    odom: str = setting("NAME/odom", "The odometry's frame; NAME stands for the robot's name")
    base: str = setting("NAME/base_link", "The odometry's child frame")
    laser: str = setting("NAME/laser", "The scan's frame; simulators only")

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("odom", "base", "laser"):
            if not re.fullmatch(r"\w[\w/-]*", frame := getattr(self, key), re.ASCII):
                raise InputError(f"{key} must be a frame's name, not {frame!r}")

    def of(self, robot: str) -> "FrameSettings":
        odom, base, laser = (
            frame.replace("NAME", robot) for frame in (self.odom, self.base, self.laser)
        )
        return replace(self, odom=odom, base=base, laser=laser)

    def mounted_laser(self, robot: str) -> str:
        """The lidar's frame in the drivers' tf. On /tf it has a prefix, even if scans have none."""
        laser = self.of(robot).laser
        return laser if self.tf == "own" or laser.startswith(f"{robot}/") else f"{robot}/{laser}"
