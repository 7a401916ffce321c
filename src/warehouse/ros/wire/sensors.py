"""A base's messages as the logic's plain objects."""

from typing import Any

import numpy as np
from sensor_msgs.msg import LaserScan

from warehouse.robot.scan import Scan


def stamp_seconds(message: Any) -> float:
    stamp = message.header.stamp
    return stamp.sec + stamp.nanosec / 1e9


def read_scan(message: LaserScan, age: float = 0.0) -> Scan:
    return Scan(
        angle_min=message.angle_min,
        angle_increment=message.angle_increment,
        range_min=message.range_min,
        range_max=message.range_max,
        ranges=np.frombuffer(message.ranges, np.float32),
        age=age,
    )
