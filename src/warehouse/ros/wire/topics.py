"""Every topic's name, type and QoS. A name with no leading slash lies in a robot's namespace."""

from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import (
    PointStamped,
    PoseStamped,
    PoseWithCovarianceStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import Empty, String, UInt8MultiArray
from visualization_msgs.msg import MarkerArray
from warehouse_msgs import msg

from warehouse import protocol
from warehouse.protocol.requests import TaskRequest
from warehouse.protocol.state import FleetState, TaskState
from warehouse.ros.enclaves import behind_gate
from warehouse.ros.wire import sensors
from warehouse.ros.wire.cdr import Codec
from warehouse.settings.hardware import BaseSettings, LidarSettings

_Kind = TypeVar("_Kind")
_Plain = TypeVar("_Plain")

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
"""As a subscriber, this hears reliable and best-effort publishers alike."""
REPEATED = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
"""For what many senders repeat anyway: on a lossy link, a resend would only delay newer news."""
RELIABLE = QoSProfile(depth=1000)
RELIABLE_NEWEST = QoSProfile(depth=1)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

ALL_LATCHED = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


@dataclass(frozen=True)
class Topic(Generic[_Kind]):
    """Defines one topic for its publishers and subscribers alike: its name, type and QoS."""

    name: str
    kind: type[_Kind]
    """A message class, or a dataclass that has a namesake in `warehouse_msgs`."""
    qos: QoSProfile
    codec: Codec[_Kind] | None = None
    """For plain objects that stand for a message of another package."""
    to_base: bool = False
    """Whether a robot's base takes it, so that it may reach a simulated one in a bundle."""

    def of(self, robot: str) -> "Topic[_Kind]":
        """This topic in a robot's namespace."""
        return replace(self, name=f"/{robot}/{self.name}")

    def through(self, codec: Codec[_Plain]) -> "Topic[_Plain]":
        """This topic, for those who need only what the codec keeps of its messages."""
        return Topic(self.name, codec.message, self.qos, codec)


# The base
SCAN = Topic("scan", LaserScan, NEWEST)
ODOM = Topic("odom", Odometry, NEWEST)
BATTERY = Topic("battery_state", BatteryState, NEWEST)
AMCL_POSE = Topic("amcl_pose", PoseWithCovarianceStamped, NEWEST)
DESCRIPTION = Topic("robot_description", String, LATCHED)


def pose(base: BaseSettings) -> Topic[PoseWithCovarianceStamped]:
    return Topic(base.pose_topic, PoseWithCovarianceStamped, NEWEST)


def sweeps(lidar: LidarSettings) -> Topic[sensors.ScanReading]:
    return replace(SWEEPS, name=lidar.topic)


def rolled(base: BaseSettings) -> Topic[sensors.OdometryReading]:
    return replace(ODOM.through(sensors.ROLLED), name=base.odom_topic)


def charge(base: BaseSettings) -> Topic[sensors.BatteryReading]:
    return replace(BATTERY.through(sensors.CHARGE), name=base.battery_topic)


def cmd_vel(base: BaseSettings) -> Topic[Any]:
    kind = TwistStamped if base.stamped_commands else Twist
    return Topic(base.command_topic, kind, RELIABLE_NEWEST)


def speeds(base: BaseSettings) -> Topic[sensors.VelocityCommand]:
    codec = sensors.STAMPED_SPEEDS if base.stamped_commands else sensors.SPEEDS
    return replace(cmd_vel(base).through(codec), to_base=True)


SWEEPS = SCAN.through(sensors.SWEEP)

# On a robot. Its node sends commands only while its pose is fresh.
CMD_VEL_RAW = Topic("cmd_vel_raw", Twist, NEWEST)
RAW_SPEEDS = CMD_VEL_RAW.through(sensors.SPEEDS)
HANDOVER = Topic("handover", Empty, NEWEST)
"""In place of a command, while Nav2 or a docking action drives."""
INITIAL_POSE = Topic("initialpose", PoseWithCovarianceStamped, RELIABLE_NEWEST)
SAFETY_REASON = Topic("safety_reason", String, LATCHED)
PATH = Topic("path", Path, RELIABLE_NEWEST)
POTENTIAL = Topic("potential", protocol.PotentialField, RELIABLE_NEWEST)

# The scheduler and the robots
TASK_LIST = Topic("task_list", protocol.TaskList, LATCHED)
STATUS = Topic("/fleet/robot_status", protocol.RobotStatus, REPEATED)
DISTANCES = Topic("/fleet/distances", protocol.DistanceReport, RELIABLE)
CONTROLS = Topic("/fleet/controls", protocol.Controls, LATCHED)
EMERGENCY_STOP = Topic("/fleet/emergency_stop", protocol.EmergencyStop, RELIABLE)
HELD_STOPS = Topic("/fleet/held_stops", protocol.HeldStops, REPEATED)

# The scheduler and its clients; `services.py` has the rest
NEW_TASKS = Topic("/fleet/new_tasks", TaskRequest, RELIABLE)
CLICKED_POINT = Topic("/clicked_point", PointStamped, RELIABLE)
GOAL_POSE = Topic("/goal_pose", PoseStamped, RELIABLE)
TASK_EVENTS = Topic("/fleet/task_events", TaskState, RELIABLE)
FLEET_STATE = Topic("/fleet/state", FleetState, LATCHED)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, RELIABLE)

# Traffic
REQUESTS = Topic("/traffic/wishes", protocol.ReservationRequest, REPEATED)
GRANT = Topic("grant", protocol.Grant, NEWEST)
TRAFFIC_STATE = Topic("/traffic/state", protocol.TrafficState, LATCHED)
WEIGHTS = Topic("/traffic/tolls", protocol.EdgeWeights, LATCHED)
CLOSURES = Topic("/traffic/closures", protocol.Closures, LATCHED)
FLOOR = Topic("/floor", OccupancyGrid, LATCHED)
SITE = Topic("/traffic/site", UInt8MultiArray, LATCHED)
MAP = Topic("/map", OccupancyGrid, LATCHED)

# A robot's node, to its localiser
LEVEL = Topic("level", String, LATCHED)
LEVEL_MAP = Topic("level_map", OccupancyGrid, LATCHED)

# Traffic, and the drivers of doors and lifts
DEVICES = "/devices"


def device_requests(namespace: str = DEVICES) -> Topic[protocol.DeviceRequest]:
    return Topic(f"{namespace}/requests", protocol.DeviceRequest, RELIABLE)


def device_states(namespace: str = DEVICES) -> Topic[protocol.DeviceState]:
    return Topic(f"{namespace}/states", protocol.DeviceState, REPEATED)


# Any process, while it makes its nodes
STARTING = Topic("/fleet/starting", String, REPEATED)

# Robots that have keys, to the gate, which passes them on to the shared topics
REPORTS: tuple[Topic, ...] = REQUESTS, STATUS, DISTANCES, HELD_STOPS, EMERGENCY_STOP, STARTING


def uplink_of(robot: str, report: str) -> str:
    return f"/{robot}/uplink/{report}"


def uplink(topic: Topic[_Kind], robot: str) -> Topic[_Kind]:
    """One robot's own counterpart of a topic of `REPORTS`."""
    return replace(topic, name=uplink_of(robot, topic.name.rpartition("/")[2]))


def sent_by(robot: str, topic: Topic[_Kind]) -> Topic[_Kind]:
    """Where a robot in this process writes what is meant for a topic of `REPORTS`."""
    return uplink(topic, robot) if behind_gate() else topic


# The scheduler and traffic, so that a second one is noticed
SERVERS = Topic("/fleet/servers", String, REPEATED)

# The web page
WEB_ADDRESS = Topic("/fleet/web_address", String, LATCHED)

# rviz2
CHOOSE = Topic("/markers/choose", PoseStamped, RELIABLE)


def markers(layer: str) -> Topic[MarkerArray]:
    return Topic(f"/markers/{layer}", MarkerArray, RELIABLE_NEWEST)


# Simulators
CLOCK = Topic("/clock", Clock, RELIABLE_NEWEST)
CLOCK_ACK = Topic("/simulator/clock_ack", msg.ClockAck, RELIABLE)
SIMULATOR_STATE = Topic("/simulator/state", msg.SimulatorState, LATCHED)
BOX = Topic("/simulator/box", msg.Box, RELIABLE)


def bundles(process: str) -> Topic[msg.Bundle]:
    return Topic(f"/simulator/bundles/{process}", msg.Bundle, QoSProfile(depth=100))
