"""The entry point. Each command is a module with `configure(parser)` and `run(args)`."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from warehouse import __version__
from warehouse.errors import InputError

COMMANDS = {
    "up": "run a fleet of ROS nodes in the built-in simulator",
    "server": "run the scheduler, traffic and web page of a real fleet",
    "robot": "run the nodes of one real robot",
    "vda5050": "run vehicles that take orders by VDA 5050 as robots of the fleet",
    "rmf": "run the doors and lifts whose drivers speak Open-RMF's messages",
    "rehearse": "find how many robots a site and its orders need, and where they wait",
    "simulate": "run a problem in the lock-step simulator",
    "allocate": "share tasks out among robots",
    "map": "show how a map is reduced to cells",
    "site": "fit the grid to a building, and write a site file",
    "world": "write a Gazebo world",
    "config": "print the settings, with their meanings",
    "task": "add, list, follow, confirm or cancel the tasks of a running fleet",
    "fleet": "pause, stop or inspect a running fleet; manage its robots and areas",
    "keys": "make the keys with which only the fleet's own computers can join it",
    "doctor": "check a robot's topics, rates, frames and clock",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _run(argv: Sequence[str]) -> int:
    parser = _Parser(prog="warehouse", description="Run a fleet of differential-drive robots.")
    parser.add_argument("--version", action="version", version=f"warehouse {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if argv and argv[0] == name:  # Only this one is imported, which is quicker.
            module = importlib.import_module(f"warehouse.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(argv or ["--help"])
    return args.run(args)


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except InputError as error:
        first, *others = str(error).splitlines() or [""]
        print(f"warehouse: {first}", *others, sep="\n  ", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
