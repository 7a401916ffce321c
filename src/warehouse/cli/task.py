"""`warehouse task`: add, list, follow, confirm or cancel the tasks of a running fleet."""

import argparse
import json
import sys
from dataclasses import asdict, replace
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.cli import options
from warehouse.cli.remote import add_timeout, with_client
from warehouse.errors import InputError
from warehouse.protocol import TaskStatus, times
from warehouse.protocol.requests import Place, TaskRequest
from warehouse.protocol.state import TaskState

if TYPE_CHECKING:
    from warehouse.client import Client
    from warehouse.site.site import Site


def configure(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    add = actions.add_parser("add", help="add one task, or those of a file; print their ids")
    add.add_argument("stops", nargs="*", metavar="STOP", help="COL,ROW, a station or a group")
    add.add_argument(
        "--file", type=Path, help="tasks in CSV, .xlsx, YAML or JSON, instead of stops"
    )
    options.add_columns(add)
    add.add_argument("--id", help="sending an id again adds nothing (default: a new one)")
    add.add_argument("--priority", type=int, help="higher goes first (default: 0)")
    add.add_argument("--load", type=float, help="in the unit of the robots' capacity (default: 0)")
    add.add_argument(
        "--dwell", type=float, metavar="S", help="at each stop (default: the station's)"
    )
    add.add_argument(
        "--confirm", action="store_true", default=None, help="wait for `task confirm` at each stop"
    )
    add.add_argument(
        "--action",
        dest="act",
        action="append",
        metavar="NAME",
        help="for the robot's handler; one for each stop, in order",
    )
    add.add_argument("--robot", help="only this robot may do it")
    add.add_argument("--release", metavar="TIME", help="not before: seconds from now, or ISO 8601")
    add.add_argument("--due", metavar="TIME", help="to be done by then")
    add.add_argument("--needs", metavar="SKILL", help="only a robot with this skill may do it")
    add.add_argument(
        "--any-order", action="store_true", default=None, help="of the stops before the last"
    )
    add.add_argument("--after", action="append", metavar="ID", help="a task to be done first")
    add.add_argument("--data", metavar="JSON", help="an object of your own, kept with the task")
    listing = actions.add_parser("list", help="list tasks in order of arrival")
    listing.add_argument(
        "--state", action="append", choices=[state.value for state in TaskStatus], help="only these"
    )
    listing.add_argument("--json", action="store_true", help="print one JSON list")
    follow = actions.add_parser("follow", help="print a task's changes until it ends")
    follow.add_argument("id", nargs="?", default="", metavar="ID", help="default: all, for ever")
    handlers = [(add, _add), (listing, _list), (follow, _follow)]
    for name, summary, handler in (
        ("cancel", "cancel an open task", _cancel),
        ("confirm", "let a robot go on from the stop at which it waits", _confirm),
        ("history", "print each change to a task, with its time", _history),
    ):
        handlers.append((actions.add_parser(name, help=summary), handler))
        handlers[-1][0].add_argument("id", metavar="ID")
    for action, handler in handlers:
        add_timeout(action)
        action.set_defaults(handler=handler)


def run(args: argparse.Namespace) -> int:
    if args.action == "add":
        single = (
            *("id", "priority", "load", "dwell", "confirm", "act", "robot", "release", "due"),
            *("needs", "any_order", "after", "data"),
        )
        if args.file and (args.stops or any(getattr(args, name) is not None for name in single)):
            raise InputError("--file cannot go with stops, or with the options of a single task")
        if args.act and len(args.act) != len(args.stops):
            raise InputError("give one --action for each stop; an empty one, '', is none")
        if not args.file and not args.stops:
            raise InputError("task add needs stops or --file")
        if args.column and not args.file:
            raise InputError("--column is for a file of tasks")
        if args.file and not args.file.exists():
            raise InputError(f"{args.file}: no such file")
    return with_client(args.handler, args)


def _place(text: str, usual: Place) -> Place:
    cell, _, level = text.partition("@")
    col, _, row = cell.partition(",")
    if col.strip().isdecimal() and row.strip().isdecimal():
        return replace(usual, col=int(col), row=int(row), level=level)
    if not text:
        raise InputError("a stop is COL,ROW or a station's name, not an empty text")
    return replace(usual, station=text)


def _request(args: argparse.Namespace) -> TaskRequest:
    usual = Place(
        dwell=args.dwell or 0.0, confirm=bool(args.confirm), own_dwell=args.dwell is not None
    )
    stops = zip(args.stops, args.act or repeat(""))
    return TaskRequest(
        id=args.id or "",
        stops=tuple(_place(text, replace(usual, action=action)) for text, action in stops),
        priority=args.priority or 0,
        load=args.load or 0.0,
        robot=args.robot or "",
        release=args.release or "",
        due=args.due or "",
        needs=args.needs or "",
        any_order=bool(args.any_order),
        after=tuple(args.after or ()),
        data=args.data or "",
    )


def _add(fleet: "Client", args: argparse.Namespace) -> int:
    if args.file:
        from warehouse.inputs.tasks import read_tasks

        file = read_tasks(args.file, site := fleet.site(), args.column)
        for text in file.notes:
            options.note(text)
        requests = [TaskRequest.of(task, site) for task in file.tasks]
    else:
        requests = [_request(args)]
    answers = fleet.submit_all(requests)
    for task_id, refusal in answers:
        if refusal:
            print(f"warehouse: {f'{args.file}: ' if args.file else ''}{refusal}", file=sys.stderr)
        else:
            print(task_id)
    if any(refusal for _, refusal in answers):
        return 2
    if not args.file and (task := fleet.task(answers[0][0])).state == TaskStatus.FAILED:
        print(f"warehouse: task {task.id} failed: {task.reason}", file=sys.stderr)
        return 1
    return 0


def _line(task: TaskState, site: "Site") -> str:
    names = (
        s.station_for(site, task.robot) or s.group or f"{s.col},{s.row}{s.level and '@'}{s.level}"
        for s in task.stops
    )
    stops = " > ".join(names)
    served = f"{task.stops_done}/{len(task.stops)}"
    late = f"{task.late:.0f} s late" if task.late else ""
    carried = "load on board" if task.on_board and task.state == TaskStatus.ACTIVE else ""
    notes = "; ".join(filter(None, (late, carried, task.reason)))
    return f"{task.id:<14} {task.state:<9} {task.robot or '-':<10} {served}  {stops}  {notes}"


def _list(fleet: "Client", args: argparse.Namespace) -> int:
    tasks = fleet.tasks(args.state or ())
    if args.json:
        print(json.dumps([asdict(task) for task in tasks]))
    else:
        site = fleet.site()
        for task in tasks:
            print(_line(task, site).rstrip())
    return 0


def _follow(fleet: "Client", args: argparse.Namespace) -> int:
    site = fleet.site()
    for task in fleet.follow(args.id):
        print(_line(task, site).rstrip(), flush=True)
    return 0 if task.state == TaskStatus.DONE else 1


def _cancel(fleet: "Client", args: argparse.Namespace) -> int:
    task = fleet.cancel(args.id)
    print(_line(task, fleet.site()).rstrip())
    return 0 if task.state == TaskStatus.CANCELLED else 1


def _confirm(fleet: "Client", args: argparse.Namespace) -> int:
    print(_line(fleet.confirm(args.id), fleet.site()).rstrip())
    return 0


def _history(fleet: "Client", args: argparse.Namespace) -> int:
    for change in fleet.history(args.id):
        notes = {
            "load on board": change.on_board,
            "waits for confirmation": change.awaiting_confirmation,
            change.reason: change.reason,
        }
        when = times.iso(round(change.at))
        note = "; ".join(text for text, holds in notes.items() if holds)
        line = f"{when} {change.state:<9} {change.robot or '-':<10} {change.stops_done}  {note}"
        print(line.rstrip())
    return 0
