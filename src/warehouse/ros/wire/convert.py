"""Between the logic's plain objects and ROS messages."""

import array
import math
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose as PoseMessage
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Path
from warehouse_msgs import msg

from warehouse.site.grid.floor import Floor, Pose
from warehouse.site.roadmap.roadmap import Roadmap

_Record = TypeVar("_Record")
_Converter = Callable[[Any], Any]
_MESSAGE_NAMES = {
    "EdgeWeights": "Tolls",
    "LoggedCommand": "LoggedOrder",
    "QueueInstruction": "Turn",
    "ReservationRequest": "Wish",
}
"""The records whose messages were released under other names."""


def message_type(kind: type) -> Any:
    """Return the message class that carries a record, or any other class unchanged."""
    if not is_dataclass(kind):
        return kind
    return getattr(msg, _MESSAGE_NAMES.get(kind.__name__, kind.__name__))


def _writer(hint: Any) -> _Converter:
    if get_origin(hint) is tuple:
        write = _writer(get_args(hint)[0])
        return lambda values: list(map(write, values))
    # Casting matters: rclpy sends an int or a numpy number in a float field as garbage.
    return to_message if is_dataclass(hint) else str if issubclass(hint, str) else hint


def _reader(hint: Any) -> _Converter:
    if get_origin(hint) is tuple:
        read = _reader(get_args(hint)[0])
        return lambda values: tuple(map(read, values))
    read_whole = partial(from_message, hint)
    return read_whole if is_dataclass(hint) else hint


@cache
def _converters(kind: Any, make: Callable[[Any], _Converter]) -> list[tuple[str, _Converter]]:
    return [(name, make(hint)) for name, hint in get_type_hints(kind).items()]


def to_message(record: object) -> Any:
    """Copy a dataclass into its message in `warehouse_msgs`, which has the same fields."""
    kind: Any = type(record)
    values = {name: write(getattr(record, name)) for name, write in _converters(kind, _writer)}
    return message_type(kind)(**values)


def from_message(kind: type[_Record], message: Any) -> _Record:
    readers = _converters(kind, _reader)  # type: ignore[arg-type]
    return kind(**{name: read(getattr(message, name)) for name, read in readers})


def yaw_of(rotation: Quaternion) -> float:
    return yaw_from(rotation.x, rotation.y, rotation.z, rotation.w)


def yaw_from(x: float, y: float, z: float, w: float) -> float:
    return math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z))


def read_pose(message: PoseMessage) -> Pose:
    return message.position.x, message.position.y, yaw_of(message.orientation)


def write_pose(message: PoseMessage, pose: Pose) -> None:
    message.position.x, message.position.y = float(pose[0]), float(pose[1])
    message.orientation.z, message.orientation.w = math.sin(pose[2] / 2), math.cos(pose[2] / 2)


def initial_pose(pose: Pose, level: str = "", spread: float = 0.1) -> PoseWithCovarianceStamped:
    """By default as sure as a person's measurement: 10 cm and 6 degrees.

    A `level` stands in place of the frame `map`, so only the robot's own node takes the pose.
    """
    message = PoseWithCovarianceStamped()
    message.header.frame_id = level or "map"
    write_pose(message.pose.pose, pose)
    message.pose.covariance[[0, 7, 35]] = round(spread**2, 9)
    return message


def to_path(roadmap: Roadmap, nodes: Sequence[int], heading: int, moment: Time) -> Path:
    """On cells, each pose faces the next, and the last one has the heading."""
    path, poses = Path(), [roadmap.pose(roadmap.state(node, heading)) for node in nodes]
    path.header.frame_id, path.header.stamp = "map", moment
    if roadmap.on_cells:
        facing = [(*a[:2], math.atan2(b[1] - a[1], b[0] - a[0])) for a, b in pairwise(poses)]
        poses = facing + poses[-1:]
    for pose in poses:
        path.poses.append(PoseStamped(header=path.header))
        write_pose(path.poses[-1].pose, pose)
    return path


def to_occupancy_grid(floor: Floor) -> OccupancyGrid:
    grid = OccupancyGrid()
    grid.header.frame_id = "map"
    grid.info.resolution = float(floor.cell_size)
    grid.info.width, grid.info.height = floor.width, floor.height
    write_pose(grid.info.origin, floor.origin)
    grid.data = array.array("b", floor.occupancy[::-1].tobytes())
    return grid
