"""One real robot: its node, its safety node and, if asked for, Nav2's AMCL."""

from launch import LaunchDescription

from warehouse.ros.launching.actions import deployment
from warehouse.ros.launching.actions.arguments import SETTINGS, describe, keystore

ARGUMENTS = {
    "name": ("", "The robot's name, which is the namespace of its drivers' topics (needed)"),
    "x": ("", "Metres in the map frame, where the robot stands now; if empty, where it was"),
    "y": ("", "Likewise"),
    "yaw": ("", "Likewise, in radians"),
    "level": ("", "On a site with several: the one that it stands on"),
    **keystore("This robot's"),
    **SETTINGS,
    "pose_source": ("", "odom, topic or tf; if empty, the hardware profile's"),
    "driver": ("", "own, or nav2 for the robot's running Nav2; if empty, the hardware profile's"),
    "amcl": ("false", "Start Nav2's AMCL from x, y and yaw, and take the pose from tf2"),
    "odom_frame": ("", "For AMCL: the odometry's frame after <name>/; if empty, the profile's"),
    "base_frame": ("", "For AMCL: the base's frame after <name>/; if empty, the profile's"),
    "state": ("", "The folder for the robot's journal; if empty, one under ~/.ros/warehouse"),
    "use_sim_time": ("false", "Follow /clock"),
}


def generate_launch_description() -> LaunchDescription:
    return describe(ARGUMENTS, deployment.robot)
