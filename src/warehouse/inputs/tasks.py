"""Task files."""

from dataclasses import replace
from pathlib import Path

from warehouse import limits
from warehouse.floor.site import Site
from warehouse.inputs.places import PLACE_COLUMNS, find_station, read_place
from warehouse.inputs.record import Record
from warehouse.inputs.shipped import user_path
from warehouse.inputs.table import Schema, read_table
from warehouse.protocol import Stop, Task

_SCHEMA = Schema(
    noun="tasks",
    limit=limits.TASKS,
    columns={
        "id": ("taskid", "task", "name"),
        **PLACE_COLUMNS,
        "pickup": (),
        "delivery": ("dropoff",),
        "stop": (),
        "stops": (),
        "dwell": ("dwelltime",),
        "priority": (),
        "load": (),
    },
    example="id,col,row",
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
    task = Task(task_id, tuple(stop for record in records for stop in _stops(record, site)))
    for record in records:
        priority, load = (
            record.whole("priority", task.priority),
            record.number("load", task.load, 0),
        )
        if task.priority not in (0, priority) or task.load not in (0, load):
            raise record.error(f"the rows of task {task_id} differ in priority or load")
        if priority or load:
            task = replace(task, priority=priority, load=load)
    return task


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
    dwell = record.number("dwell", 0.0, least=0)
    placed = any(map(record.has, PLACE_COLUMNS))
    carries = record.has("pickup") or record.has("delivery")
    if record.has("stops"):
        if placed or carries or not record.items_of("stops"):
            raise record.error("stops must list all the task's places", "stops")
        return [_listed_stop(entry, record, dwell, site) for entry in record.items_of("stops")]
    if carries and not placed:
        ends = ("pickup", "delivery")
        return [Stop(*find_station(record, end, site.stations), dwell) for end in ends]
    if carries and any(record.text(end, "") in site.stations for end in ("pickup", "delivery")):
        raise record.error("give either pickup and delivery, or one place")
    return [Stop(*read_place(record, site.floor, site.stations), dwell)]


def _listed_stop(entry: object, task: Record, dwell: float, site: Site) -> Stop:
    if isinstance(entry, str):
        stop = Record(task.source, task.line)
        stop.add("station", entry)
    elif isinstance(entry, Record):
        stop = _SCHEMA.adopt(entry)
    else:
        raise task.error("a stop is a station's name, {col: C, row: R} or {x: X, y: Y}", "stops")
    return Stop(*read_place(stop, site.floor, site.stations), stop.number("dwell", dwell, least=0))
