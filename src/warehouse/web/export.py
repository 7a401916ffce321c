"""Tasks as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable

from warehouse.protocol import Stop, times
from warehouse.protocol.state import TaskState
from warehouse.site.site import Site

HEADER = (
    "\ufeffid,state,robot,stops,stops_done,priority,load,reason,"
    "places,created_at,release_at,due_at,ended_at,late,after,slot,data,stop_data\r\n"
)
"""The byte-order mark makes Excel read UTF-8."""


def _text(value: str) -> str:
    """An apostrophe keeps what would be a formula as text. One that is there already is doubled."""
    return f"'{value}" if value.lstrip().startswith(tuple("=+-@'＝＋－＠")) else value


def _cell(stop: Stop) -> str:
    return f"({stop.col},{stop.row})" + f"@{stop.level}" * bool(stop.level)


def csv_rows(site: Site, tasks: Iterable[TaskState]) -> str:
    lines = io.StringIO()
    writer = csv.writer(lines, quoting=csv.QUOTE_NONNUMERIC)
    for task in tasks:
        stops = " ".join(map(_cell, task.stops))
        names = _text(task.id), task.state, _text(task.robot), stops
        places = (s.station_for(site, task.robot) or s.group or _cell(s) for s in task.stops)
        moments = task.created_at, task.release_at, task.due_at, task.ended_at
        writer.writerow(
            (
                *names,
                *(task.stops_done, task.priority, task.load, _text(task.reason)),
                _text(" > ".join(places)),
                *(times.iso(round(moment)) if moment else "" for moment in moments),
                *(task.late, _text(", ".join(task.after)), task.slot, task.data),
                f"[{', '.join(s.data or '{}' for s in task.stops)}]"
                * any(s.data for s in task.stops),
            )
        )
    return lines.getvalue()
