"""`warehouse fleet`: inspect a running fleet, and give the operator's commands."""

import argparse
import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING

from rich.console import Console
from rich.prompt import Confirm
from rich.table import Table
from rich.text import Text

from warehouse.cli import keeping
from warehouse.cli.remote import add_timeout, with_client
from warehouse.protocol import DeviceStatus, OperatorCommand, TaskStatus
from warehouse.protocol.state import FleetState, RobotState

if TYPE_CHECKING:
    from warehouse.client import Client

_ACTIONS = {
    "status": "show the robots and the number of tasks in each state",
    "pause": "bring all robots to rest in the cells that they hold",
    "resume": "go on after a pause",
    "stop": "emergency stop, for one robot or all; it holds until it is cleared",
    "clear": "clear the emergency stop of one robot, or that of all",
    "retire": "take a robot out of service; it finishes a task that it has begun",
    "reinstate": "put a robot back in service",
    "remove": "declare that a silent robot is off the floor, and free its cells",
    "locate": "tell a robot where it stands, in metres and radians of the map frame",
    "unload": "declare that the loads of its ended tasks, or one task's, are off a robot",
    "close": "close a rectangle of cells",
    "open": "reopen a rectangle of cells",
    "stock": "say how many loads lie at a station that holds only so many",
    "release": "have the fleet let go of a door or a lift, and use it no more",
    "reclaim": "give a released door or lift back to the fleet",
    "dismiss": "end the alerts of all failed tasks, or of one",
    "backup": "copy the state of the running server into a folder",
    "pack": "put a period of the past into one file, to watch or for a bug report",
}


def _cell(text: str) -> tuple[int, int]:
    try:
        col, row = map(int, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not COL,ROW") from None
    return col, row


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    for name, summary in _ACTIONS.items():
        action = actions.add_parser(name, help=summary, description=summary)
        action.set_defaults(robot="", corners=(), task="", device="", level="")
        if name == "status":
            action.add_argument("--json", action="store_true", help="print one JSON object")
        elif name in ("stop", "clear"):
            action.add_argument("robot", nargs="?", default="", help="default: all")
        elif name in ("retire", "reinstate", "remove", "unload"):
            action.add_argument("robot")
        elif name in ("release", "reclaim"):
            action.add_argument("device")
        elif name in ("backup", "pack"):
            keeping.configure(name, action)
        elif name == "dismiss":
            action.add_argument("task", nargs="?", default="", metavar="ID", help="default: all")
        elif name == "stock":
            action.add_argument("station")
            action.add_argument("loads", type=int)
        elif name == "locate":
            action.add_argument("robot")
            for axis in ("x", "y", "yaw"):
                action.add_argument(axis, type=float)
        elif name in ("close", "open"):
            action.add_argument(
                "corners", nargs=2, type=_cell, metavar="COL,ROW", help="opposite corners, included"
            )
        if name in ("locate", "close", "open"):
            action.add_argument("--level", help="on a site with several")
        if name == "unload":
            action.add_argument(
                "--task", metavar="ID", help="only its load; if it is open, it fails"
            )
        add_timeout(action)


def run(args: argparse.Namespace) -> int:
    if args.action in ("backup", "pack"):
        return getattr(keeping, args.action)(args)
    handlers = {"status": _status, "locate": _locate, "stock": _stock}
    return with_client(handlers.get(args.action, _operate), args)


def _stock(fleet: "Client", args: argparse.Namespace) -> int:
    fleet.correct_stock(args.station, args.loads)
    return 0


def _locate(fleet: "Client", args: argparse.Namespace) -> int:
    fleet.locate(args.robot, args.x, args.y, args.yaw, args.level)
    return 0


def _operate(fleet: "Client", args: argparse.Namespace) -> int:
    if args.action in ("unload", "remove") and (doomed := _would_fail(fleet.state(), args)):
        print(f"warehouse: this fails task {', '.join(doomed)}", file=sys.stderr)
        if sys.stdin.isatty() and not Confirm.ask("Go on?", console=Console(stderr=True)):
            return 1
    area = [number for cell in args.corners for number in cell]
    level = fleet.site().building.level_called(args.level).name if area else ""
    fleet.operate(args.action, args.robot, area, task=args.task, device=args.device, level=level)
    return 0


def _would_fail(state: FleetState, args: argparse.Namespace) -> list[str]:
    """The open tasks that the command ends."""
    robot = next((robot for robot in state.robots if robot.name == args.robot), RobotState(""))
    tasks = [task for task in state.tasks if robot.name and task.robot == robot.name]
    if args.action == "remove":
        return [task.id for task in tasks if robot.silent]
    carried = [task.id for task in tasks if task.on_board]
    if args.task:
        return [name for name in carried if name == args.task]
    return [] if robot.left_on_board or len(carried) > 1 else carried


def _notes(robot: RobotState) -> str:
    loads = ", ".join(robot.on_board)
    notes = {
        "silent": robot.silent,
        robot.fault: robot.fault,
        "emergency stop": robot.stopped,
        "has not confirmed the emergency stop": robot.stop_unconfirmed,
        "out of service": robot.out_of_service,
        "has a charger": robot.charging,
        f"carries {loads} (load {robot.load:g})": robot.carrying,
    }
    return "; ".join(note for note, holds in notes.items() if holds)


def _device(device: DeviceStatus) -> str:
    held = f"; held for {', '.join(device.holders)}" * bool(device.holders)
    waiting = f"; waiting: {', '.join(device.waiting)}" * bool(device.waiting)
    return f"{device.kind} {device.name}: {device.activity}{held}{waiting}"


def _headline(state: FleetState) -> str:
    notes = {
        state.fault: state.fault,
        "EMERGENCY STOP": state.stop_all,
        "paused": state.paused,
        f"{len(state.closed)} cells closed": state.closed,
    }
    counts = ", ".join(f"{getattr(state, name)} {name}" for name in TaskStatus)
    lines = [note for note, holds in notes.items() if holds]
    stops = [alert.text for alert in state.alerts if OperatorCommand.CLEAR in alert.remedies]
    lines += [*(() if state.stop_all else stops), *state.warnings]
    lines += (alert.text for alert in state.alerts if OperatorCommand.DISMISS in alert.remedies)
    lines += (
        f"{s.station} holds {s.loads} of {s.holds}, and {s.booked} coming" for s in state.stock
    )
    lines += (_device(d) for d in state.devices if d.kind == "lift" or (d.holders and not d.fault))
    return "\n".join([f"Tasks: {counts}; {state.throughput:.0f} an hour", *lines])


def _status(fleet: "Client", args: argparse.Namespace) -> int:
    state = fleet.state()
    if args.json:
        print(json.dumps(asdict(state)))
        return 0
    table = Table("robot", "x, y", "battery", "task", "activity", "notes", box=None)
    for robot in state.robots:
        battery = f"{robot.battery:.0%}" if robot.battery >= 0 else "-"
        place = f"{robot.x:.1f}, {robot.y:.1f}" + f" on {robot.level}" * bool(robot.level)
        cells = robot.name, place, battery, robot.task, robot.activity, _notes(robot)
        table.add_row(*map(Text, cells))
    print(_headline(state))
    Console().print(table)
    return 0
