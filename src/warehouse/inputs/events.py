"""Event files: what happens during a rehearsal, and when."""

from dataclasses import dataclass
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.places import PLACE_COLUMNS, read_place, require_free, with_level_column
from warehouse.inputs.problem import Problem
from warehouse.inputs.record import InputRecord, suggestion
from warehouse.inputs.robots import namespace
from warehouse.inputs.tables.headings import TableSchema
from warehouse.inputs.tables.table import Table
from warehouse.site.building import Building
from warehouse.site.grid.floor import Cell
from warehouse.words import Word


class EventKind(Word):
    """Names what can be made to happen during a rehearsal."""

    BOX = "box"
    UNBOX = "unbox"
    CLOSE = "close"
    OPEN = "open"
    BREAK = "break"
    MEND = "mend"
    STOP = "stop"
    CLEAR = "clear"
    UNLOAD = "unload"
    CANCEL = "cancel"
    CONFIRM = "confirm"
    FIRE = "fire"
    PEOPLE = "people"


_OF_ROBOTS = EventKind.STOP, EventKind.CLEAR, EventKind.UNLOAD
_OF_LIFTS = EventKind.FIRE, EventKind.PEOPLE
_OF_TASKS = EventKind.CANCEL, EventKind.CONFIRM
_SCHEMA = TableSchema(
    noun="events",
    limit=limits.TASKS,
    columns={"time": (), "event": (), "robot": (), "task": (), "device": (), **PLACE_COLUMNS},
    example="time,event,robot,task,col,row",
)


@dataclass(frozen=True)
class Event:
    """Says what happens during a rehearsal, when, and to which robot, task or cell."""

    time: float
    kind: EventKind
    name: str = ""
    """The robot's, the task's or the device's. A stop with none is for all robots."""
    cell: Cell = (-1, -1)


def read_events(path: Path, problem: Problem) -> list[Event]:
    """In order of time, and else as in the file."""
    robots, tasks = {robot.name for robot in problem.robots}, {task.id for task in problem.tasks}
    table = Table(path, with_level_column(_SCHEMA, bool(problem.site.building.levels)))
    events = [_event(record, problem, robots, tasks) for record in table]
    return sorted(events, key=lambda event: event.time)


def _device(record: InputRecord, building: Building, of_lifts: bool) -> str:
    name = record.text("device")
    try:
        device = building.device_called(name)
    except InputError as error:
        raise record.error(str(error), "device") from None
    if of_lifts and device not in building.lifts:
        raise record.error(f"{device.name} is no lift", "device")
    return device.name


def _event(record: InputRecord, problem: Problem, robots: set[str], tasks: set[str]) -> Event:
    time, site = record.number("time", least=0), problem.site
    record.text("event")
    kind = EventKind(record.choice("event", tuple(each.value for each in EventKind)))
    if kind in (EventKind.STOP, EventKind.CLEAR) and not record.has("robot"):
        return Event(time, kind)
    if kind in _OF_ROBOTS + _OF_TASKS:
        key, known = ("robot", robots) if kind in _OF_ROBOTS else ("task", tasks)
        name = namespace(record.text(key), 0) if kind in _OF_ROBOTS else record.text(key)
        if name not in known:
            raise record.error(f"there is no {key} {name}; {suggestion(name, sorted(known))}", key)
        return Event(time=time, kind=kind, name=name)
    if kind in _OF_LIFTS or (kind in (EventKind.BREAK, EventKind.MEND) and record.has("device")):
        return Event(time=time, kind=kind, name=_device(record, site.building, kind in _OF_LIFTS))
    cell = read_place(record, site)
    if not site.floor.contains(cell):
        require_free(record, f"the event {kind}", cell, site)
    if kind in (EventKind.BREAK, EventKind.MEND) and cell not in site.chargers:
        raise record.error(f"cell {site.words_for(cell)} is no charger")
    return Event(time=time, kind=kind, cell=cell)
