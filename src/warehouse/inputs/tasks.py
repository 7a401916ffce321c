"""Task files."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from warehouse import limits
from warehouse.floor.grid import Cell
from warehouse.floor.site import Exact, Site
from warehouse.inputs.places import PLACE_COLUMNS, read_exact, station_name
from warehouse.inputs.record import Record, parse_number
from warehouse.inputs.robots import namespace
from warehouse.inputs.shipped import user_path
from warehouse.inputs.table import Schema, read_table
from warehouse.protocol import Stop, Task, times

_Value = TypeVar("_Value", int, float, str)
_SCHEMA = Schema(
    noun="tasks",
    limit=limits.TASKS,
    columns={
        "id": ("taskid", "task", "name"),
        **PLACE_COLUMNS,
        "yaw": (),
        "pickup": (),
        "delivery": ("dropoff",),
        "stop": (),
        "stops": (),
        "dwell": ("dwelltime",),
        "priority": (),
        "load": (),
        "robot": (),
        "release": (),
        "due": (),
        "confirm": (),
        "action": (),
    },
    example="id,col,row",
    everyday=("robot", "release", "confirm", "action", "yaw"),
)


def read_tasks(path: Path | str, site: Site) -> list[Task]:
    """The tasks in the file's order. Whether their cells can be reached is not checked here."""
    rows: dict[str, list[Record]] = {}
    for record in read_table(user_path(path), _SCHEMA):
        rows.setdefault(record.text("id"), []).append(record)
    return [_task(task_id, records, site) for task_id, records in rows.items()]


def _task(task_id: str, records: list[Record], site: Site) -> Task:
    if len(records) > 1:
        records = _in_order(task_id, records)

    def shared(field: str, read: Callable[[Record], _Value], default: _Value) -> _Value:
        """What the task's rows say. Any of them may leave it out."""
        found = default
        for record in (record for record in records if record.has(field)):
            if found not in (default, value := read(record)):
                raise record.error(f"the rows of task {task_id} differ in {field}")
            found = value
        return found

    return Task(
        id=task_id,
        stops=tuple(stop for record in records for stop in _stops(record, site)),
        priority=shared("priority", lambda record: record.whole("priority"), 0),
        load=shared("load", lambda record: record.number("load", least=0), 0.0),
        robot=shared("robot", lambda record: namespace(record.text("robot"), 0), ""),
        release=shared("release", lambda record: _time(record, "release"), ""),
        due=shared("due", lambda record: _time(record, "due"), ""),
    )


def _time(record: Record, field: str) -> str:
    text = record.text(field)
    with suppress(ValueError):
        text = f"{parse_number(text, record.grouping):f}"
    try:
        return times.normalise(text, day_ends=field == "due")
    except ValueError as error:
        raise record.error(
            f"{field} must be {error}, not {record.text(field)[:40]!r}", field
        ) from None


def _in_order(task_id: str, records: list[Record]) -> list[Record]:
    numbered: dict[int, Record] = {}
    for record in records:
        number = record.whole("stop", 1)
        if number in numbered:
            raise record.error(
                f"id {task_id} is also on line {numbered[number].line}; "
                "for a task of several stops, number its rows in a column `stop`"
            )
        numbered[number] = record
    return [numbered[number] for number in sorted(numbered)]


def _stops(record: Record, site: Site) -> list[Stop]:
    usual = _stop(record, ((0, 0), ()), Stop(0, 0))
    placed = any(map(record.has, PLACE_COLUMNS))
    carries = record.has("pickup") or record.has("delivery")
    if record.has("stops"):
        if placed or carries or not record.items_of("stops"):
            raise record.error("stops must list all the task's places", "stops")
        return [_listed_stop(entry, record, usual, site) for entry in record.items_of("stops")]
    if carries and not placed:
        ends = (station_name(record, end, site.stations) for end in ("pickup", "delivery"))
        return [_stop(record, (site.stations[n], site.exact.get(n, ())), usual) for n in ends]
    if carries and any(record.text(end, "") in site.stations for end in ("pickup", "delivery")):
        raise record.error("give either pickup and delivery, or one place")
    return [_stop(record, read_exact(record, site), usual)]


def _stop(record: Record, place: tuple[Cell, Exact], usual: Stop) -> Stop:
    """What the record leaves out is as `usual`."""
    (col, row), pose = place
    return Stop(
        col=col,
        row=row,
        pose=pose,
        dwell=record.number("dwell", usual.dwell, least=0),
        confirm=record.flag("confirm", usual.confirm),
        action=record.text("action", usual.action),
    )


def _listed_stop(entry: object, task: Record, usual: Stop, site: Site) -> Stop:
    if isinstance(entry, str):
        stop = Record(task.source, task.line)
        stop.add("station", entry)
    elif isinstance(entry, Record):
        stop = _SCHEMA.adopt(entry)
    else:
        raise task.error("a stop is a station's name, {col: C, row: R} or {x: X, y: Y}", "stops")
    return _stop(stop, read_exact(stop, site), usual)
