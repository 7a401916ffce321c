"""One task from its rows in a task file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeVar

from warehouse.inputs.places import read_exact, station_name
from warehouse.inputs.record import InputRecord
from warehouse.inputs.robots import namespace
from warehouse.inputs.sites.stations import read_dwell
from warehouse.inputs.tables import units
from warehouse.inputs.tables.headings import DATA_FIELDS, squashed
from warehouse.inputs.tables.table import Table
from warehouse.inputs.tables.task_columns import PRIORITIES, VAGUE
from warehouse.inputs.tables.time_column import TimeColumn
from warehouse.inputs.task_data import read_data
from warehouse.protocol import Stop, Task, times
from warehouse.settings.hardware import listed
from warehouse.site.site import Site
from warehouse.words import keyword

_Value = TypeVar("_Value", bool, int, float, str)
COORDINATES, ENDS = ("col", "row", "x", "y"), ("pickup", "delivery")
HINT = "so say which is with --column HEADING=FIELD"
_NO_STOP = Stop(0, 0, dwell=-1.0)
"""What a stop has if nothing is said. This dwell stands for its station's."""


def is_place(site: Site, name: str) -> bool:
    return bool(site.station_called(name) or site.group_called(name))


class TaskRowReader:
    """Makes tasks of a table's records, and raises RecordError for one that is wrong."""

    def __init__(
        self,
        table: Table,
        site: Site,
        fields: dict[str, str],
        lines: bool,
        time_columns: Mapping[str, TimeColumn],
    ) -> None:
        """`lines`: the rows are order lines, whose `delivery` is the packing station."""
        self._table, self._site, self._fields, self._lines = table, site, fields, lines
        self._time_columns = time_columns
        self.remarks = {"pack"}
        """Fields that held something else than their heading suggests."""
        self.summed = ""
        """A note, if the lines' weights were added up."""

    def _headings(self, field: str) -> list[str]:
        return [h for h, name in self._fields.items() if name == field]

    def check(self, task_id: str, record: InputRecord) -> None:
        """Raise for what is wrong with one row by itself, whatever the task's others say."""
        if record.fault:
            raise record.fault
        record.text("id")
        record.whole("stop", 1)
        packs = self._lines and record.has("delivery")
        self._task(task_id, [record], [self._packing(task_id, [record])] if packs else [])

    def task(self, task_id: str, records: list[InputRecord]) -> Task:
        for record in records:
            if record.fault:
                raise record.fault
            record.text("id")
        if len(records) > 1 and not self._lines:
            records = _in_order(task_id, records)
        return self._task(
            task_id, records, [self._packing(task_id, records)] if self._lines else []
        )

    def _task(self, task_id: str, records: list[InputRecord], packing: list[Stop]) -> Task:
        def shared(field: str, read: Callable[[InputRecord], _Value], default: _Value) -> _Value:
            """What the task's rows say. Any of them may leave it out."""
            found = default
            for record in (record for record in records if record.has(field)):
                if found not in (default, value := read(record)):
                    raise record.error(f"the rows of task {task_id} differ in {field}")
                found = value
            return found

        if self._lines:
            stops = [*(self._stop(r, _NO_STOP) for r in records), *packing]
        else:
            stops = [stop for record in records for stop in self._stops(record)]
        per_line = self._lines and self._weighs_lines()
        flagged = any(record.has("anyorder") for record in records)
        release = shared("release", lambda record: self._time_columns["release"].read(record), "")
        due = shared("due", lambda record: self._time_columns["due"].read(record), "")
        if times.is_moment(release) == times.is_moment(due) and times.are_reversed(release, due, 0):
            raise next(r for r in records if r.has("due")).error("due is before release", "due")
        return Task(
            id=task_id,
            stops=tuple(stops),
            any_order=shared("anyorder", _any_order, False) if flagged else self._lines,
            after=tuple(sorted({name for record in records for name in _forerunners(record)})),
            data=read_data(records, self._headings("data")),
            priority=shared("priority", _priority, 0),
            load=self._total(records) if per_line else shared("load", self._load, 0.0),
            robot=shared("robot", lambda record: namespace(record.text("robot"), 0), ""),
            release=release,
            due=due,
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
        weighed = [record for record in records if record.has("load")]
        # A cell that is merged over several lines is their weight together.
        loads = [self._load(r) for r in weighed if "load" not in r.merged or r is weighed[0]]
        if len(loads) > 1:
            self.summed = (
                f"an order's load is the sum of its lines' {self._headings('load')[0]}; "
                "a column headed Order Weight is taken once"
            )
        return round(sum(loads), 9)

    def _stop(self, record: InputRecord, usual: Stop, field: str = "") -> Stop:
        """Read the place, or the station in `field`. What the record leaves out is as `usual`."""
        site, field = self._site, field or "station" * (not any(map(record.has, COORDINATES)))
        group = site.group_called(record.text(field)) if record.has(field) else ""
        if group and record.has("yaw"):
            raise record.error(f"a stop at the group {group} takes its station's yaw", "yaw")
        name = site.groups[group][0] if group else ""
        if not group and (record.has(field) or field in ENDS):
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

    def _stops(self, record: InputRecord) -> list[Stop]:
        if record.has("stops"):
            elsewhere = any(map(record.has, COORDINATES)) or self._stations(record)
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
        given = [field for field in ("station", *ENDS) if record.has(field)]
        known = [field for field in given if is_place(self._site, record.text(field))]
        self.remarks.update(set(given) - set(known))
        return known

    def _ends(self, record: InputRecord) -> list[str]:
        """The fields that name its stops in order; none if it has coordinates."""
        headed = [end for end in ENDS if end in self._table.fields.values()]
        if any(map(record.has, COORDINATES)) or (record.has("station") and len(headed) == 2):
            if set(self._stations(record)) & set(ENDS):
                raise record.error("give either pickup and delivery, or one place")
            return []
        if record.has("station"):
            named = [field for field in ("pickup", "station", "delivery") if record.has(field)]
            vague = {f for h, f in self._table.fields.items() if keyword(h) in VAGUE}
            return [f for f in named if f not in vague or f in self._stations(record)]
        if headed == ["pickup"] and record.has("pickup"):
            raise self._table.refusal(f"no column is the delivery, {HINT}")
        return headed if any(map(record.has, ENDS)) else []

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
