"""`warehouse doctor`: check a running robot's drivers, and say what to mend."""

import argparse
import re

from warehouse.cli import options
from warehouse.cli.remote import add_keystore
from warehouse.errors import InputError
from warehouse.robot.checkup import Severity
from warehouse.ros.interfaces import require_ros
from warehouse.ros.runtime.processes.deadline import exit_if_stuck
from warehouse.waiting import explained


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("robot", metavar="ROBOT", help="its name, which is its ROS namespace")
    parser.add_argument(
        "--seconds", metavar="S", type=float, default=5.0, help="how long to listen (default: 5)"
    )
    options.add_settings(parser, algorithms=False)
    add_keystore(parser, "the robot's")


def run(args: argparse.Namespace) -> int:
    robot, settings = args.robot.strip("/"), options.settings_from(args)
    if not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9]){0,100}", robot):
        raise InputError(f"{args.robot!r} is no robot's name: use letters, digits and underscores")
    if not 0 < args.seconds <= 600:
        raise InputError(f"--seconds must be in (0, 600], not {args.seconds:g}")
    require_ros()
    from warehouse.ros.link.connection import Connection
    from warehouse.ros.link.doctor import Doctor

    ros = Connection(args.seconds, keystore=args.keystore, robot=robot)
    with explained(f"listening to {robot}"):
        findings = Doctor(ros, robot, settings).examine(args.seconds)
    width = max(len(finding.subject) for finding in findings)
    for level, subject, text in findings:
        print(f"{level:8}{subject:{width}}  {text}")
    status = int(any(finding.level is Severity.FAULT for finding in findings))
    with exit_if_stuck(status):
        ros.close()
    return status
