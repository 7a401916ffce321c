"""`warehouse fleet backup` and `warehouse fleet pack`: copies of what a server keeps."""

import argparse
import json
import math
import re
import time
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from warehouse.cli.remote import with_client
from warehouse.errors import InputError
from warehouse.inputs.shipped import user_path
from warehouse.pictures.replay import write_past
from warehouse.protocol import times
from warehouse.scheduler.logbook.reader import open_logbook, parse_moment
from warehouse.waiting import say

if TYPE_CHECKING:
    from warehouse.client import Client

_USUAL, _LONGEST = 3600.0, 12 * 3600.0
"""Seconds of a pack."""


def configure(action: str, parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    if action == "backup":
        add("target", metavar="DIR", help="a new or an empty folder")
        return
    add("target", metavar="FILE", help="an HTML page, which needs no server")
    local = "such as 02:30 or 2031-05-17T02:30, in this computer's zone"
    add("--from", dest="start", metavar="TIME", help=f"{local} (default: an hour before the end)")
    add("--to", dest="end", metavar="TIME", help="default: an hour after --from, or else the end")
    add("--state", metavar="DIR", help="the state folder, of a server that need not be running")


def backup(args: argparse.Namespace) -> int:
    def take(fleet: "Client", _: argparse.Namespace) -> int:
        for note in (notes := fleet.backup(args.target)):
            say(note)
        print(f"The fleet's state is in {args.target}")
        return int(bool(notes))

    return with_client(take, args)


def pack(args: argparse.Namespace) -> int:
    if args.state:
        return _pack(user_path(args.state), args)
    return with_client(lambda fleet, _: _pack(fleet.state_folder(), args), args)


def _moment(option: str, text: str, after: float = -math.inf) -> float:
    """A time of day is the first one `after` a moment, or else the last one that has passed."""
    if found := re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", text):
        hour, minute, second = (int(part or 0) for part in found.groups())
        after = after if after > -math.inf else time.time() - 86_400
        day = datetime.fromtimestamp(after).replace(
            hour=hour, minute=minute, second=second, microsecond=0
        )
        return (day if day.timestamp() > after else day + timedelta(days=1)).timestamp()
    return parse_moment(option, text, zone=None)


def _period(args: argparse.Namespace, last: float) -> tuple[float, float]:
    if args.start:
        start = _moment("--from", args.start)
        return start, _moment("--to", args.end, start) if args.end else start + _USUAL
    end = _moment("--to", args.end) if args.end else last
    return end - _USUAL, end


def _pack(folder: Path, args: argparse.Namespace) -> int:
    with open_logbook(folder) as logbook:
        if not (kept := logbook.kept()):
            raise InputError(f"the logbook in {folder} has no tracks yet")
        start, end = _period(args, kept[1])
        if not 0 < end - start <= _LONGEST:
            raise InputError(f"--to must be after --from, by {_LONGEST / 3600:g} hours at most")
        if end < kept[0] or start > kept[1]:
            first, last = (times.iso(round(moment)) for moment in kept)
            raise InputError(f"the logbook has nothing of that time: it is from {first} to {last}")
        start, end = max(start, kept[0]), min(end, kept[1])
        past = json.loads(logbook.replay(start, end))
        past |= {key: logbook.fact(key) for key in ("version", "settings")}
    try:
        write_past(past, target := user_path(args.target))
    except OSError as error:
        raise InputError(f"{args.target}: {error.strerror}") from None
    period = " to ".join(times.iso(round(moment)) for moment in (start, end))
    print(f"{target} has {period}: {len(past['entries'])} entries of the log, and the tracks")
    return 0
