"""Task files."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from warehouse.inputs.places import read_exact, station_name
from warehouse.inputs.record import InputRecord, parse_number
from warehouse.inputs.robots import namespace
from warehouse.inputs.shipped import user_path
from warehouse.inputs.tables import units
from warehouse.inputs.tables.headings import read_choices
from warehouse.inputs.tables.table import Table
from warehouse.inputs.tables.task_columns import PRIORITIES, SCHEMA, VAGUE
from warehouse.protocol import Stop, Task, times
from warehouse.settings.hardware import listed
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site
from warehouse.words import keyword

_Value = TypeVar("_Value", int, float, str)
_COORDINATES, _ENDS = ("col", "row", "x", "y"), ("pickup", "delivery")
_HINT = "so say which is with --column HEADING=FIELD"
_SERIALS = range(40_000, 80_000)
"""A spreadsheet's numbers for the days from 2009 to 2119."""
_DOTTED_DATE = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})\b")


@dataclass(frozen=True)
class TaskFile:
    """Holds the tasks of a file, with notes on how its columns were understood."""

    tasks: list[Task]
    """In the file's order. Whether their cells can be reached is not checked here."""
    fields: dict[str, str]
    """Each heading, and the field that it was read as, if any."""
    notes: list[str]


def read_tasks(path: Path | str, site: Site, columns: Iterable[str] = ()) -> TaskFile:
    """`columns` are texts of the form HEADING=FIELD."""
    choices = read_choices(columns, SCHEMA)
    table = Table(user_path(path), SCHEMA, choices)
    reader, rows = _Reader(table, site), dict[str, list[InputRecord]]()
    for record in table:
        reader.require_fields()
        rows.setdefault(record.text("id"), []).append(record)
    tasks = [reader.task(task_id, records) for task_id, records in rows.items()]
    fields = {h: "" if name in reader.remarks else name for h, name in table.fields.items()}
    left_out = {keyword(heading) for heading, name in choices if not name}
    notes = []
    if unused := [h for h, name in fields.items() if not name and keyword(h) not in left_out]:
        notes.append(f"columns not used: {', '.join(unused)}; --column HEADING=FIELD reads one")
    if table.other_sheets:
        notes.append(f"sheets not read: {', '.join(table.other_sheets)}")
    return TaskFile(tasks, fields, [f"{table.path.name}: {note}" for note in notes])


class _Reader:
    def __init__(self, table: Table, site: Site) -> None:
        self._table, self._site = table, site
        self.remarks: set[str] = set()
        """Fields that held something else than their heading suggests."""

    def require_fields(self) -> None:
        fields = set(self._table.fields.values())
        if "id" not in fields:
            raise self._table.refusal(f"no column is the id, {_HINT}")
        if fields.isdisjoint((*_COORDINATES, *_ENDS, "station", "stops")):
            raise self._table.refusal(f"no column is a place, {_HINT}")

    def task(self, task_id: str, records: list[InputRecord]) -> Task:
        if len(records) > 1:
            records = _in_order(task_id, records)

        def shared(field: str, read: Callable[[InputRecord], _Value], default: _Value) -> _Value:
            """What the task's rows say. Any of them may leave it out."""
            found = default
            for record in (record for record in records if record.has(field)):
                if found not in (default, value := read(record)):
                    raise record.error(f"the rows of task {task_id} differ in {field}")
                found = value
            return found

        return Task(
            id=task_id,
            stops=tuple(stop for record in records for stop in self._stops(record)),
            priority=shared("priority", _priority, 0),
            load=shared("load", self._load, 0.0),
            robot=shared("robot", lambda record: namespace(record.text("robot"), 0), ""),
            release=shared("release", lambda record: self._time(record, "release"), ""),
            due=shared("due", lambda record: self._time(record, "due"), ""),
            needs=shared("needs", _needs, ""),
        )

    def _load(self, record: InputRecord) -> float:
        """A column of units counts only where neither the heading nor the cell has one."""
        load, unit = record.number("load", least=0), keyword(record.text("unit", ""))
        factor = units.factor_of(unit.rstrip("."), units.MASS)
        if unit and (factor is None or "load" in record.with_unit):
            self.remarks.add("unit")
        return load * factor if factor and "load" not in record.with_unit else load

    def _time(self, record: InputRecord, field: str) -> str:
        headings = (heading for heading, name in self._table.fields.items() if name == field)
        return _moment(record, field, any("date" in keyword(heading) for heading in headings))

    def _stops(self, record: InputRecord) -> list[Stop]:
        usual, site = _stop(record, ((0, 0), ()), Stop(0, 0)), self._site
        if record.has("stops"):
            elsewhere = any(map(record.has, _COORDINATES)) or self._stations(record)
            if elsewhere or not record.items_of("stops"):
                raise record.error("stops must list all the task's places", "stops")
            return [self._listed_stop(entry, record, usual) for entry in record.items_of("stops")]
        if ends := self._ends(record):
            names = (station_name(record, end, site) for end in ends)
            return [_stop(record, (site.stations[n], site.exact.get(n, ())), usual) for n in names]
        return [_stop(record, read_exact(record, site), usual)]

    def _stations(self, record: InputRecord) -> list[str]:
        """The fields that name one. Beside another place, any other name is only a remark."""
        given = [field for field in ("station", *_ENDS) if record.has(field)]
        known = [field for field in given if self._site.station_called(record.text(field))]
        self.remarks.update(set(given) - set(known))
        return known

    def _ends(self, record: InputRecord) -> list[str]:
        """The fields that name its stops in order; none if it has coordinates."""
        headed = [end for end in _ENDS if end in self._table.fields.values()]
        if any(map(record.has, _COORDINATES)) or (record.has("station") and len(headed) == 2):
            if set(self._stations(record)) & set(_ENDS):
                raise record.error("give either pickup and delivery, or one place")
            return []
        if record.has("station"):
            named = [field for field in ("pickup", "station", "delivery") if record.has(field)]
            vague = {f for h, f in self._table.fields.items() if keyword(h) in VAGUE}
            return [f for f in named if f not in vague or f in self._stations(record)]
        if headed == ["pickup"] and record.has("pickup"):
            raise self._table.refusal(f"no column is the delivery, {_HINT}")
        return headed if any(map(record.has, _ENDS)) else []

    def _listed_stop(self, entry: object, task: InputRecord, usual: Stop) -> Stop:
        if isinstance(entry, str):
            stop = InputRecord(task.source, task.line)
            stop.add("station", entry)
        elif isinstance(entry, InputRecord):
            stop = self._table.adopt(entry)
        else:
            forms = "a station's name, {col: C, row: R} or {x: X, y: Y}"
            raise task.error(f"a stop is {forms}", "stops")
        return _stop(stop, read_exact(stop, self._site), usual)


def _needs(record: InputRecord) -> str:
    names = record["needs"] if isinstance(record["needs"], list) else [record["needs"]]
    if not all(isinstance(name, str) for name in names):
        raise record.error("needs must be the name of a skill, or a list of them", "needs")
    return listed(", ".join(map(str, names)))


def _priority(record: InputRecord) -> int:
    word = keyword(record.text("priority"))
    return PRIORITIES[word] if word in PRIORITIES else record.whole("priority")


def _moment(record: InputRecord, field: str, dated: bool) -> str:
    """`dated`: its heading speaks of a date."""
    text = record.text(field)
    try:
        number = parse_number(text, record.grouping)
    except ValueError:
        text = _DOTTED_DATE.sub(lambda day: f"{day[3]}-{day[2]:0>2}-{day[1]:0>2}", text)
    else:
        if field not in record.with_unit and (dated or (number % 1 and int(number) in _SERIALS)):
            raise record.error(
                f"{field} {text} may be a spreadsheet's number for a date; "
                f"format it as a date, or write {text} s",
                field,
            )
        text = f"{number:f}"
    try:
        return times.normalise(text.replace("/", "-"), day_ends=field == "due")
    except ValueError as error:
        raise record.error(
            f"{field} must be {error}, not {record.text(field)[:40]!r}", field
        ) from None


def _in_order(task_id: str, records: list[InputRecord]) -> list[InputRecord]:
    numbered: dict[int, InputRecord] = {}
    for record in records:
        number = record.whole("stop", 1)
        if number in numbered:
            raise record.error(
                f"id {task_id} is also on line {numbered[number].line}; "
                "for a task of several stops, number its rows in a column `stop`"
            )
        numbered[number] = record
    return [numbered[number] for number in sorted(numbered)]


def _stop(record: InputRecord, place: tuple[Cell, Exact], usual: Stop) -> Stop:
    """What the record leaves out is as `usual`."""
    (col, row), pose = place
    dwell = units.clock_seconds(record.text("dwell", ""))
    return Stop(
        col=col,
        row=row,
        pose=pose,
        dwell=record.number("dwell", usual.dwell, least=0) if dwell is None else dwell,
        confirm=record.flag("confirm", usual.confirm),
        action=record.text("action", usual.action),
    )
