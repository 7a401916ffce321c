"""`warehouse robot`: what `robot.launch.py` starts, without `ros2 launch`."""

import argparse
import os

from warehouse.cli import options
from warehouse.cli.remote import add_keystore
from warehouse.ros.interfaces import require_ros
from warehouse.ros.launching.robot import describe_robot
from warehouse.ros.runtime.processes.network import cyclone_environment
from warehouse.ros.runtime.processes.supervisor import supervise


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", metavar="NAME", help="the namespace of its drivers' topics")
    add(
        "--x",
        type=float,
        help="metres in the map frame, where it stands now (default: where it was)",
    )
    add("--y", type=float, help="likewise")
    add("--yaw", type=float, metavar="RADIANS", help="likewise")
    add("--level", default="", help="on a site with several: the one that it stands on")
    add(
        "--driver",
        choices=("own", "nav2"),
        help="whose controller follows its paths (default: the profile's)",
    )
    options.add_deployment(parser, "its journal")
    add_keystore(parser, "this robot's")


def run(args: argparse.Namespace) -> int:
    args.set += [f"base.driver={args.driver}"] * bool(args.driver)
    settings, start = options.settings_from(args), (args.x, args.y, args.yaw)
    require_ros()
    os.environ.update(cyclone_environment())
    return supervise(
        describe_robot(
            args.name, start, settings, args.state, args.sim_time, args.level, args.keystore
        )
    )
