"""A base's messages as the logic's plain objects."""

import math
from typing import Any, NamedTuple

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import BatteryState, LaserScan

from warehouse.robot.perception.scan import Scan
from warehouse.ros.wire.cdr import Codec, Numbers, Raw, Text
from warehouse.ros.wire.convert import yaw_from
from warehouse.site.grid.floor import Pose

SECOND = 10**9
"""In the nanoseconds of a stamp."""
_HEADER = Numbers("i", "I"), Text()
_CHARGING = BatteryState.POWER_SUPPLY_STATUS_CHARGING
_COVARIANCE = "288x"
"""It is not read, and is written as zeros."""


def stamp_seconds(message: Any) -> float:
    stamp = message.header.stamp
    return stamp.sec + stamp.nanosec / SECOND


class ScanReading(NamedTuple):
    """Holds what we use of a `LaserScan` message."""

    stamp: int
    frame: str
    scan: Scan
    seconds: float = 0.0
    """Between scans."""


class OdometryReading(NamedTuple):
    """Holds what we use of an `Odometry` message."""

    stamp: int
    frame: str
    base_frame: str
    pose: Pose
    speed: float
    turn_rate: float


class VelocityCommand(NamedTuple):
    """Holds the speeds of a `Twist` message, or with its stamp of a `TwistStamped`."""

    speed: float
    turn_rate: float
    stamp: int = 0


class BatteryReading(NamedTuple):
    """Holds what we use of a `BatteryState` message."""

    stamp: int
    percentage: float
    charging: bool


def _split_sweep(sweep: ScanReading) -> tuple:
    scan = sweep.scan
    last = scan.angle_min + scan.angle_increment * (len(scan.ranges) - 1)
    angles, limits = (scan.angle_min, last, scan.angle_increment), (scan.range_min, scan.range_max)
    numbers = *angles, 0.0, sweep.seconds, *limits
    return divmod(sweep.stamp, SECOND), sweep.frame, numbers, scan.ranges.tobytes(), b""


def _join_sweep(seconds: int, nanoseconds: int, frame: str, *rest: Any) -> ScanReading:
    first, _, increment, _, period, nearest, farthest, ranges, _ = rest
    scan = Scan(
        angle_min=first,
        angle_increment=increment,
        range_min=nearest,
        range_max=farthest,
        ranges=np.frombuffer(bytearray(ranges), np.float32),  # Kernels take writable arrays.
    )
    return ScanReading(stamp=seconds * SECOND + nanoseconds, frame=frame, scan=scan, seconds=period)


def _twist(speed: float, turn_rate: float) -> tuple[float, ...]:
    return speed, 0.0, 0.0, 0.0, 0.0, turn_rate


def _split_rolled(rolled: OdometryReading) -> tuple:
    x, y, yaw = rolled.pose
    pose = x, y, 0.0, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)
    numbers = pose + _twist(rolled.speed, rolled.turn_rate)
    return divmod(rolled.stamp, SECOND), rolled.frame, rolled.base_frame, numbers


def _join_rolled(
    seconds: int, nanoseconds: int, frame: str, base: str, *numbers: float
) -> OdometryReading:
    return OdometryReading(
        stamp=seconds * SECOND + nanoseconds,
        frame=frame,
        base_frame=base,
        pose=(numbers[0], numbers[1], yaw_from(*numbers[3:7])),
        speed=numbers[7],
        turn_rate=numbers[12],
    )


def _split_charge(charge: BatteryReading) -> tuple:
    status = _CHARGING if charge.charging else BatteryState.POWER_SUPPLY_STATUS_DISCHARGING
    amperes = 2.0 if charge.charging else -1.0  # Nav2's docking server goes by the current.
    numbers = math.nan, math.nan, amperes, *(math.nan,) * 3, charge.percentage, status, 0, 0, True
    return divmod(charge.stamp, SECOND), "", numbers, b"", b"", "", ""


def _join_charge(seconds: int, nanoseconds: int, _: str, *rest: Any) -> BatteryReading:
    return BatteryReading(seconds * SECOND + nanoseconds, rest[6], charging=rest[7] == _CHARGING)


SWEEP = Codec(LaserScan, (*_HEADER, Numbers("7f"), Raw(4), Raw(4)), _split_sweep, _join_sweep)
ROLLED = Codec(
    message=Odometry,
    parts=(*_HEADER, Text(), Numbers("7d", _COVARIANCE, "6d", _COVARIANCE)),
    split=_split_rolled,
    join=_join_rolled,
)
CHARGE = Codec(
    message=BatteryState,
    parts=(*_HEADER, Numbers("7f", "3B", "?"), Raw(4), Raw(4), Text(), Text()),
    split=_split_charge,
    join=_join_charge,
)
SPEEDS: Codec[VelocityCommand] = Codec(
    message=Twist,
    parts=(Numbers("6d"),),
    split=lambda speeds: (_twist(speeds.speed, speeds.turn_rate),),
    join=lambda *twist: VelocityCommand(twist[0], twist[5]),
)
STAMPED_SPEEDS: Codec[VelocityCommand] = Codec(
    message=TwistStamped,
    parts=(*_HEADER, Numbers("6d")),
    split=lambda speeds: (divmod(speeds.stamp, SECOND), "", _twist(speeds.speed, speeds.turn_rate)),
    join=lambda seconds, part, _, *twist: VelocityCommand(
        twist[0], twist[5], seconds * SECOND + part
    ),
)


def read_scan(message: LaserScan) -> Scan:
    return Scan(
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        ranges=np.frombuffer(message.ranges, np.float32),
    )
