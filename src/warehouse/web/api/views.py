"""The fleet's records as `schemas` describes them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from warehouse.protocol import OPEN, DeviceStatus, Stop, Task, TaskStatus, times, user_data
from warehouse.protocol.logs import History, Interval
from warehouse.protocol.state import (
    Alert,
    FleetState,
    RobotState,
    TaskChange,
    TaskState,
)
from warehouse.scheduler.logbook.entries import LogEntry
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site

View = dict[str, object]


def plain(value: float) -> float:
    """JSON has no inf or NaN."""
    return 0.0 if math.isnan(value) else min(max(value, -1e300), 1e300)


def moment(seconds: float) -> str | None:
    return times.iso(seconds) if seconds else None


def place(site: Site, cell: Cell, exact: Exact) -> View:
    """`cell` and `exact` are the sheet's, and what is shown is their level's."""
    level, (col, row) = site.level_of(cell), site.own_cell(cell)
    x, y, *yaw = level.to_own(exact or site.floor.centre(cell))
    metres = {"x": round(x, 4), "y": round(y, 4), "yaw": yaw[0] if yaw else None}
    return {"col": col, "row": row, **metres, "level": level.name or None}


def _service(stop: Stop) -> View:
    data = user_data.parse(stop.data)
    return {"dwell": stop.dwell, "confirm": stop.confirm, "action": stop.action, "data": data}


def task(site: Site, state: TaskState) -> View:
    left = state.left
    stops = [
        {
            "station": stop.station_for(site, state.robot) or None,
            "group": stop.group or None,
            "served": index not in left,
            **place(site, stop.cell, stop.pose),
            **_service(stop),
        }
        for index, stop in enumerate(stop.on_sheet(site) for stop in state.stops)
    ]
    moments = "release_at", "due_at", "created_at", "ended_at"
    return {
        **{name: value for name, value in vars(state).items() if name != "sequence"},
        "next_stop": left[0] + 1 if left and state.state in OPEN else None,
        "data": user_data.parse(state.data),
        "slot": state.slot or None,
        **{name: moment(getattr(state, name)) for name in moments},
        "stops": stops,
        "load": plain(state.load),
        "robot": state.robot or None,
        "required_robot": state.required_robot or None,
    }


def new_task(site: Site, wanted: Task) -> View:
    """The body that would add it."""

    def stop(at: Stop) -> View:
        name, own = at.station_on(site), at.on_level(site)
        exact = dict(zip(("x", "y", "yaw"), own.pose))
        where: View = {**exact} or {"col": own.col, "row": own.row}
        where |= {"level": own.level} if own.level else {}
        if name:
            own_yaw = at.pose != site.exact.get(name, ()) and "yaw" in exact
            where = {"station": at.group or name} | ({"yaw": exact["yaw"]} if own_yaw else {})
        given = {key: value for key, value in _service(at).items() if value}
        return where | given | ({"dwell": at.dwell} if site.rules_of(name).dwell else {})

    fields = vars(wanted) | {"data": user_data.parse(wanted.data), "after": list(wanted.after)}
    return {k: v for k, v in fields.items() if v} | {"stops": list(map(stop, wanted.stops))}


def event(change: TaskChange) -> View:
    return {**vars(change), "at": moment(change.at), "robot": change.robot or None}


def robot(state: RobotState, all_stopped: bool) -> View:
    return {
        **{name: value for name, value in vars(state).items() if name not in ("cells", "doing")},
        **{name: plain(getattr(state, name)) for name in ("x", "y", "yaw", "load")},
        "battery": state.battery if state.battery >= 0 else None,
        "footprint": list(zip(state.footprint[::2], state.footprint[1::2])),
        "task": state.task or None,
        "carrying": state.carrying or None,
        "level": state.level or None,
        "stopped": (state.stopped or all_stopped) and not state.stop_unconfirmed,
    }


def stations(
    site: Site, names: Iterable[str], fleet: FleetState, counts: Mapping[str, int]
) -> list[View]:
    coming: dict[str, list[View]] = defaultdict(list)
    for state in fleet.tasks:
        shown = task(site, state)
        for name in {state.stops[index].station_for(site, state.robot) for index in state.left}:
            coming[name].append(shown)
    loads = {stock.station: stock.loads for stock in fleet.stock}
    return [
        {
            "name": name,
            **place(site, site.stations[name], site.exact.get(name, ())),
            **vars(site.rules_of(name)),
            "loads": loads.get(name),
            "coming": coming[name],
            "coming_count": counts.get(name, 0),
        }
        for name in names
    ]


def device(status: DeviceStatus) -> View:
    return {**vars(status), "level": status.level or None}


def alert(found: Alert) -> View:
    names = {key: getattr(found, key) or None for key in ("robot", "task", "device")}
    return {**vars(found), **names, "since": moment(found.since)}


def entry(found: LogEntry) -> View:
    names = {key: getattr(found, key) or None for key in ("robot", "task", "device")}
    moments = {"began_at": moment(found.began_at), "ended_at": moment(found.ended_at or 0)}
    return {**vars(found), **names, **moments}


def fleet(site: Site, state: FleetState) -> View:
    return {
        "tasks": {name.value: getattr(state, name) for name in TaskStatus},
        "tasks_an_hour": round(state.throughput, 1),
        "paused": state.paused,
        "stopped": state.stop_all,
        "closed": list(map(site.floor.cell, state.closed)),
        "alerts": list(map(alert, state.alerts)),
    }


def _figures(intervals: Sequence[Interval], seconds: float) -> View:
    names = "done", "failed", "cancelled", "late", "seconds"
    sums = {name: sum(getattr(interval, name) for interval in intervals) for name in names}
    done, taken = sums["done"], sums.pop("seconds")
    return {
        **sums,
        "tasks_an_hour": round(3600 * done / max(seconds, 60), 1),
        "seconds_to_done": round(taken / done, 1) if done else None,
    }


def history(site: Site, past: History) -> View:
    cells = list(map(site.floor.cell, past.cells))
    return {
        **_figures(past.intervals, past.now - past.intervals[0].start),
        "intervals": [
            {"start": moment(each.start), **_figures([each], min(past.span, past.now - each.start))}
            for each in past.intervals
        ],
        "waits": [
            {"place": _near(site, cell), "col": cell[0], "row": cell[1], "seconds": round(wait, 1)}
            for cell, wait in zip(cells, past.waits)
        ],
    }


def _near(site: Site, cell: Cell, reach: int = 4) -> str:
    apart = {n: abs(at[0] - cell[0]) + abs(at[1] - cell[1]) for n, at in site.stations.items()}
    name = min(apart, key=apart.__getitem__, default="")
    return site.metres_of(cell) + (f", near {name}" if name and apart[name] <= reach else "")
