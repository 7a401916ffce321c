"""Task files."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from warehouse.inputs.places import read_exact, station_name, with_level_column
from warehouse.inputs.record import InputRecord, parse_number
from warehouse.inputs.robots import namespace
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites.stations import read_dwell
from warehouse.inputs.tables import units
from warehouse.inputs.tables.headings import DATA_FIELDS, Choices, read_choices, squashed
from warehouse.inputs.tables.order_lines import line_choices
from warehouse.inputs.tables.table import Table
from warehouse.inputs.tables.task_columns import PRIORITIES, SCHEMA, VAGUE
from warehouse.inputs.task_data import mapping_in, read_data
from warehouse.protocol import Stop, Task, times
from warehouse.protocol.precedence import depths
from warehouse.settings.hardware import listed
from warehouse.site.site import Site
from warehouse.words import keyword

_Value = TypeVar("_Value", bool, int, float, str)
_COORDINATES, _ENDS = ("col", "row", "x", "y"), ("pickup", "delivery")
_NO_STOP = Stop(0, 0, dwell=-1.0)
"""What a stop has if nothing is said. This dwell stands for its station's."""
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
    schema = with_level_column(SCHEMA, bool(site.building.levels))
    choices = read_choices(columns, schema)
    table = Table(user_path(path), schema, choices)
    records = list(table)
    if lines := line_choices(table.fields, records, choices, partial(_is_place, site)):
        table = Table(table.path, schema, lines)
        records = list(table)
    fields = _fields(table, records, choices)
    reader, rows = _Reader(table, site, fields, bool(lines)), dict[str, list[InputRecord]]()
    for record in records:
        rows.setdefault(record.text("id"), []).append(record)
    tasks = [reader.task(task_id, records) for task_id, records in rows.items()]
    for task_id, fault in depths({task.id: task.after for task in tasks})[1].items():
        raise rows[task_id][0].error(f"tasks wait for each other in {fault}")
    fields = {
        h: "" if name in reader.remarks else name for h, name in (table.fields | fields).items()
    }
    left_out = {keyword(heading) for heading, name in choices if not name}
    notes = [reader.summed] if reader.summed else []
    if unused := [h for h, name in fields.items() if not name and keyword(h) not in left_out]:
        notes.append(f"columns not used: {', '.join(unused)}; --column HEADING=FIELD reads one")
    if table.other_sheets:
        notes.append(f"sheets not read: {', '.join(table.other_sheets)}")
    return TaskFile(tasks, fields, [f"{table.path.name}: {note}" for note in notes])


def _is_place(site: Site, name: str) -> bool:
    return bool(site.station_called(name) or site.group_called(name))


def _fields(table: Table, records: list[InputRecord], choices: Choices) -> dict[str, str]:
    """Return each heading's field, or refuse the file. A plain column `Data` is not read."""
    named, chosen = set(table.fields.values()), {squashed(heading) for heading, _ in choices}
    if records and "id" not in named:
        raise table.refusal(f"no column is the id, {_HINT}")
    if records and named.isdisjoint((*_COORDINATES, *_ENDS, "station", "stops")):
        raise table.refusal(f"no column is a place, {_HINT}")

    def is_plain(heading: str) -> bool:
        values = (record.others.get(heading) for record in records)
        return squashed(heading) not in chosen and not any(mapping_in(heading, v) for v in values)

    return {h: "" if name == "data" and is_plain(h) else name for h, name in table.fields.items()}


class _Reader:
    def __init__(self, table: Table, site: Site, fields: dict[str, str], lines: bool) -> None:
        """`lines`: the rows are order lines, whose `delivery` is the packing station."""
        self._table, self._site, self._fields, self._lines = table, site, fields, lines
        self.remarks = {"pack"}
        """Fields that held something else than their heading suggests."""
        self.summed = ""
        """A note, if the lines' weights were added up."""

    def _headings(self, field: str) -> list[str]:
        return [h for h, name in self._fields.items() if name == field]

    def task(self, task_id: str, records: list[InputRecord]) -> Task:
        if len(records) > 1 and not self._lines:
            records = _in_order(task_id, records)

        def shared(field: str, read: Callable[[InputRecord], _Value], default: _Value) -> _Value:
            """What the task's rows say. Any of them may leave it out."""
            found = default
            for record in (record for record in records if record.has(field)):
                if found not in (default, value := read(record)):
                    raise record.error(f"the rows of task {task_id} differ in {field}")
                found = value
            return found

        if self._lines:
            stops = [*(self._stop(r, _NO_STOP) for r in records), self._packing(task_id, records)]
        else:
            stops = [stop for record in records for stop in self._stops(record)]
        per_line = self._lines and self._weighs_lines()
        flagged = any(record.has("anyorder") for record in records)
        return Task(
            id=task_id,
            stops=tuple(stops),
            any_order=shared("anyorder", _any_order, False) if flagged else self._lines,
            after=tuple(sorted({name for record in records for name in _forerunners(record)})),
            data=read_data(records, self._headings("data")),
            priority=shared("priority", _priority, 0),
            load=self._total(records) if per_line else shared("load", self._load, 0.0),
            robot=shared("robot", lambda record: namespace(record.text("robot"), 0), ""),
            release=shared("release", lambda record: self._time(record, "release"), ""),
            due=shared("due", lambda record: self._time(record, "due"), ""),
            needs=shared("needs", _needs, ""),
        )

    def _packing(self, task_id: str, records: list[InputRecord]) -> Stop:
        """Return an order's last stop. A line's dwell, confirmation and action are its pick's."""
        named = [record for record in records if record.has("delivery")]
        if not named:
            raise records[0].error(f"order {task_id} has no packing station")
        for record in named:
            if keyword(record.text("delivery")) != keyword(named[0].text("delivery")):
                raise record.error(f"the lines of order {task_id} differ in the packing station")
        bare = named[0].renamed(key if key == "delivery" else None for key in named[0])
        return self._stop(bare, _NO_STOP, "delivery")

    def _weighs_lines(self) -> bool:
        """A weight is that of its line, unless it is headed as the order's or as the `load`."""
        words = map(squashed, self._headings("load"))
        return not any(word.startswith(("order", "load", "payload")) for word in words)

    def _total(self, records: list[InputRecord]) -> float:
        loads = [self._load(record) for record in records if record.has("load")]
        if len(loads) > 1:
            self.summed = (
                f"an order's load is the sum of its lines' {self._headings('load')[0]}; "
                "a column headed Order Weight is taken once"
            )
        return round(sum(loads), 9)

    def _stop(self, record: InputRecord, usual: Stop, field: str = "") -> Stop:
        """Read the place, or the station in `field`. What the record leaves out is as `usual`."""
        site, field = self._site, field or "station" * (not any(map(record.has, _COORDINATES)))
        group = site.group_called(record.text(field)) if record.has(field) else ""
        if group and record.has("yaw"):
            raise record.error(f"a stop at the group {group} takes its station's yaw", "yaw")
        name = site.groups[group][0] if group else ""
        if not group and (record.has(field) or field in _ENDS):
            name = station_name(record, field, site)
        if group or field not in ("", "station"):
            (col, row), pose = site.stations[name], site.exact.get(name, ())
        else:
            (col, row), pose = read_exact(record, site)
        return Stop(
            col=col,
            row=row,
            pose=pose,
            station=name,
            group=group,
            dwell=read_dwell(record, site.rules_of(name).dwell if usual.dwell < 0 else usual.dwell),
            confirm=record.flag("confirm", usual.confirm),
            action=record.text("action", usual.action),
            data=read_data([record], self._headings("stopdata")) or usual.data,
        )

    def _load(self, record: InputRecord) -> float:
        """A column of units counts only where neither the heading nor the cell has one."""
        load, unit = record.number("load", least=0), keyword(record.text("unit", ""))
        factor = units.factor_of(unit.rstrip("."), units.MASS)
        if unit and (factor is None or "load" in record.with_unit):
            self.remarks.add("unit")
        return load * factor if factor and "load" not in record.with_unit else load

    def _time(self, record: InputRecord, field: str) -> str:
        headings = self._headings(field)
        return _moment(record, field, any("date" in keyword(heading) for heading in headings))

    def _stops(self, record: InputRecord) -> list[Stop]:
        if record.has("stops"):
            elsewhere = any(map(record.has, _COORDINATES)) or self._stations(record)
            if elsewhere or not record.items_of("stops"):
                raise record.error("stops must list all the task's places", "stops")
            usual = Stop(
                *_NO_STOP.cell,
                dwell=read_dwell(record, 0.0) if record.has("dwell") else _NO_STOP.dwell,
                confirm=record.flag("confirm", False),
                action=record.text("action", ""),
            )
            return [self._listed_stop(entry, record, usual) for entry in record.items_of("stops")]
        return [self._stop(record, _NO_STOP, end) for end in self._ends(record) or [""]]

    def _stations(self, record: InputRecord) -> list[str]:
        """The fields that name one. Beside another place, any other name is only a remark."""
        given = [field for field in ("station", *_ENDS) if record.has(field)]
        known = [field for field in given if _is_place(self._site, record.text(field))]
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
            stop.setdefault("level", task.get("level"))
        else:
            forms = "a station's name, {col: C, row: R} or {x: X, y: Y}"
            raise task.error(f"a stop is {forms}", "stops")
        data = read_data([stop], [h for h in stop.others if self._table.fields[h] in DATA_FIELDS])
        return replace(self._stop(stop, usual), data=data)


def _needs(record: InputRecord) -> str:
    names = record["needs"] if isinstance(record["needs"], list) else [record["needs"]]
    if not all(isinstance(name, str) for name in names):
        raise record.error("needs must be the name of a skill, or a list of them", "needs")
    return listed(", ".join(map(str, names)))


def _any_order(record: InputRecord) -> bool:
    return record.flag("anyorder", False)


def _forerunners(record: InputRecord) -> list[str]:
    names = record.get("after") or []
    names = names if isinstance(names, list) else [names]
    if not all(isinstance(name, str) for name in names):
        raise record.error("after must be the id of a task, or a list of them", "after")
    return list(map(str, names))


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
