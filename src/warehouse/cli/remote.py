"""What the commands that talk to a running fleet share."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING

from warehouse.errors import InputError
from warehouse.ros.interfaces import require_ros
from warehouse.ros.runtime.processes.deadline import exit_if_stuck
from warehouse.waiting import say

if TYPE_CHECKING:
    from warehouse.client import Client


def add_keystore(parser: argparse.ArgumentParser, whose: str) -> None:
    meaning = f"{whose} folder from `warehouse keys`; it turns DDS Security on"
    parser.add_argument("--keystore", metavar="DIR", type=_folder, help=meaning)


def _folder(text: str) -> str:
    """A shell's variable that is not set must not turn security off."""
    if not text:
        raise argparse.ArgumentTypeError("must name a folder")
    return text


def add_timeout(parser: argparse.ArgumentParser) -> None:
    """Add the options of the connection: its timeout, and its key."""
    add_keystore(parser, "a client's")
    parser.add_argument(
        "--timeout",
        type=float,
        default=15.0,
        metavar="S",
        help="seconds to wait for the scheduler (default: 15)",
    )


def with_client(
    handler: Callable[["Client", argparse.Namespace], int], args: argparse.Namespace
) -> int:
    if not args.timeout > 0:
        raise InputError(f"--timeout must be above 0, not {args.timeout:g}")
    for value in [*vars(args).values(), *getattr(args, "stops", ())]:
        if isinstance(value, str) and not value.isprintable():
            raise InputError(f"{value!r} has characters that no id or name can have")
    require_ros()
    from warehouse.client import Client

    fleet, status = Client(args.timeout, explain_waits=True, keystore=args.keystore), 1
    try:
        status = handler(fleet, args)
    except BrokenPipeError:
        raise
    except ConnectionError as error:
        say(str(error))
    except InputError as error:
        say(" ".join(str(error).splitlines()))
        status = 2
    finally:
        with exit_if_stuck(status):
            fleet.close()
    return status
