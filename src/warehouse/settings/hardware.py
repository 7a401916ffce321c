"""The robot itself. The controller, the built-in simulator and Gazebo all read these."""

import json
import math
import re
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

from warehouse.errors import InputError
from warehouse.settings.section import Section, setting
from warehouse.settings.shape import Shape, parse_footprint
from warehouse.words import keyword

_WORD = r"[A-Za-z](_?[A-Za-z0-9])*"
_MOST_LIDARS = 6


@lru_cache(maxsize=256)
def names_in(text: str) -> frozenset[str]:
    """The names of a list such as `pallet, tote` or `[pallet, tote]`, in lower case."""
    return frozenset(keyword(name.strip("\"' ")) for name in re.split(r"[][,;]", text)) - {""}


def listed(text: str) -> str:
    """The same names, in the one spelling in which they are stored and compared."""
    return ", ".join(sorted(names_in(text)))


def check_topic(key: str, topic: str) -> None:
    if not re.fullmatch(f"{_WORD}(/{_WORD})*", topic):
        raise InputError(f"{key} must be a topic within the robot's namespace, not {topic!r}")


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
    footprint: str = setting("", "Corners [[x, y], ...] of a convex polygon, in place of radius")
    skills: str = setting("", "Names of what it can do, which a task may need")
    type: str = setting("default", "The name of this type of robot; a profile gives its own")
    slots: int = setting(1, "How many tasks it carries at once, within `capacity`", "[1, 1000]")
    odom_topic: str = setting("odom", "On which its odometry comes")
    command_topic: str = setting("cmd_vel", "On which it takes velocity commands")
    battery_topic: str = setting("battery_state", "On which its charge comes")
    reverses: bool = setting(True, "It may drive backwards, where a lidar looks that way")
    driver: str = setting("own", "Whose controller follows its paths", ("own", "nav2"))

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("pose_topic", "odom_topic", "command_topic", "battery_topic"):
            check_topic(key, getattr(self, key))
        if not 0 < len(self.type) <= 100 or not self.type.isprintable():
            raise InputError(f"type must be a name of up to 100 characters, not {self.type!r:.40}")
        object.__setattr__(self, "skills", listed(self.skills))
        footprint = self.footprint if self.footprint.strip("[] ") else ""  # Nav2's "none" is [].
        if footprint:
            try:
                corners = parse_footprint(footprint)
            except ValueError as error:
                raise InputError(f"footprint must be {error}") from None
            footprint = json.dumps(corners)
            object.__setattr__(self, "radius", max(math.hypot(*corner) for corner in corners))
        object.__setattr__(self, "footprint", footprint)

    @cached_property
    def shape(self) -> Shape:
        corners = parse_footprint(self.footprint) if self.footprint else ()
        return Shape(self.radius, self.clearance, corners)

    @property
    def reach(self) -> float:
        """The radius of a disc that must fit along a lane."""
        return min(self.radius + self.clearance, self.cell_size / 2)

    def misfit(self) -> str:
        """Why a round robot cannot drive on these cells. Only physical runs need to ask."""
        needed = 2 * (self.radius + self.clearance)
        if self.footprint or self.shape.fits_cell(self.cell_size):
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
    topic: str = setting("scan", "On which its scans come")
    others: str = setting(
        "", "More lidars, each with what differs: [{topic: scan_rear, yaw: 3.14}]"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        check_topic("topic", self.topic)
        if len({lidar.topic for lidar in self.all}) < len(self.all):
            raise InputError("others must each have a topic of their own")

    @cached_property
    def all(self) -> tuple["LidarSettings", ...]:
        """This lidar, and then the others."""
        try:
            entries = json.loads(self.others or "[]")
        except (ValueError, RecursionError):
            entries = None
        if not isinstance(entries, list) or not all(isinstance(each, dict) for each in entries):
            raise InputError("others must be a list of lidars, as [{topic: scan_rear, yaw: 3.14}]")
        if len(entries) >= _MOST_LIDARS:
            raise InputError(f"others must be at most {_MOST_LIDARS - 1} lidars")
        known = {entry.name for entry in fields(self)} - {"others"}
        if unknown := sorted({key for entry in entries for key in entry} - known):
            raise InputError(f"others have no key {unknown[0]}")
        try:
            return self, *(replace(self, **entry, others="") for entry in entries)
        except InputError as error:
            raise InputError(f"others have a fault: {error}") from None

    def looks(self, bearing: float) -> bool:
        """Whether `field_of_view` includes a direction, given in the base's frame."""
        off = abs(math.remainder(bearing - self.yaw, math.tau))
        return off <= math.radians(self.field_of_view) / 2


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

    def of_lidar(self, number: int) -> "FrameSettings":
        """With the frame of a simulated robot's lidar of that number, from 0."""
        return replace(self, laser=f"{self.laser}_{number + 1}") if number else self

    def mounted_laser(self, robot: str) -> str:
        """The lidar's frame in the drivers' tf. On /tf it has a prefix, even if scans have none."""
        laser = self.of(robot).laser
        return laser if self.tf == "own" or laser.startswith(f"{robot}/") else f"{robot}/{laser}"
