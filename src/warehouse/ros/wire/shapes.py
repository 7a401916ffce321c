"""A scene's shapes as rviz2's markers."""

import numpy as np
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import LaserScan
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from warehouse.pictures.scene import MarkerSpec, Tint
from warehouse.ros.wire.convert import write_pose
from warehouse.ros.wire.ports import stamp
from warehouse.ros.wire.sensors import read_scan


def _colour(tint: Tint) -> ColorRGBA:
    return ColorRGBA(**dict(zip("rgba", map(float, tint))))


def to_marker(shape: MarkerSpec, number: int) -> Marker:
    marker = Marker(ns=shape.group, id=number, type=getattr(Marker, shape.kind), text=shape.text)
    marker.header.frame_id, marker.header.stamp = shape.frame, stamp(shape.time)
    write_pose(marker.pose, shape.pose)
    marker.pose.position.z = float(shape.height)
    marker.scale = Vector3(**dict(zip("xyz", map(float, shape.size))))
    marker.color, marker.colors = _colour(shape.tint), list(map(_colour, shape.tints))
    marker.points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in shape.points]
    return marker


def scan_returns(message: LaserScan) -> list[tuple[float, float]]:
    scan = read_scan(message)
    beams = np.flatnonzero((scan.ranges > scan.range_min) & (scan.ranges < scan.range_max))
    points = scan.ranges[beams] * np.exp(1j * (scan.angle_min + scan.angle_increment * beams))
    return list(zip(points.real.tolist(), points.imag.tolist()))
