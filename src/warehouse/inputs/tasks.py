"""Task files: the tasks that one has, and what is wrong with its other rows."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from pathlib import Path

from warehouse.errors import InputError
from warehouse.inputs.places import with_level_column
from warehouse.inputs.record import InputRecord, RecordError
from warehouse.inputs.shipped import user_path
from warehouse.inputs.tables.headings import Choices, read_choices, squashed
from warehouse.inputs.tables.order_lines import line_choices
from warehouse.inputs.tables.table import Table
from warehouse.inputs.tables.task_columns import SCHEMA, looks_like_weight
from warehouse.inputs.tables.time_column import FORMS, TimeColumn
from warehouse.inputs.task_data import mapping_in
from warehouse.inputs.task_rows import COORDINATES, ENDS, HINT, TaskRowReader, is_place
from warehouse.protocol import Task
from warehouse.protocol.precedence import depths
from warehouse.site.site import Site

_REMEDY = "; --column HEADING=FIELD reads one"
_TIMES = "release", "due"
_LISTED = 20
"""How many wrong rows an error names."""
_QUANTITY = re.compile(r"[\d.,' ]*[1-9][\d.,' ]*[^\W\d]{0,9}\.?")

_Rows = dict[str, list[InputRecord]]


@dataclass(frozen=True)
class RowFault:
    """Says what is wrong with one row of a task file."""

    line: int
    id: str
    """Of its task; empty if the row has none."""
    text: str


@dataclass(frozen=True)
class TaskFile:
    """Holds the good tasks of a file, its wrong rows, and how its columns were understood."""

    tasks: list[Task]
    """In the file's order. Whether their cells can be reached is not checked here."""
    fields: dict[str, str]
    """Each heading, and the field that it was read as, if any."""
    notes: list[str]
    faults: list[RowFault]
    """By line. A task with a wrong row is left out whole, and so is one that comes after it."""
    lines: dict[str, int]
    """The first line of each task, whether it is left out or not."""
    zone: str
    """The name of the time zone in which times without an offset were read, if there were any."""


def read_tasks(
    path: Path | str, site: Site, columns: Iterable[str] = (), zone: tzinfo | None = None
) -> TaskFile:
    """Return what `check_tasks` does, or raise InputError with the wrong rows, a line each."""
    file = check_tasks(path, site, columns, zone)
    if file.faults:
        listed = [f"{user_path(path)}, line {f.line}: {f.text}" for f in file.faults[:_LISTED]]
        rest = len(file.faults) - len(listed)
        raise InputError("\n".join(listed + [f"and {rest:,} more wrong rows"] * (rest > 0)))
    return file


def check_tasks(
    path: Path | str, site: Site, columns: Iterable[str] = (), zone: tzinfo | None = None
) -> TaskFile:
    """Raise InputError only for a fault of the whole file, or of a whole column.

    `columns` are texts of the form HEADING=FIELD, or for a time HEADING=FIELD:FORM. Times without
    an offset are read in `zone`, by default this computer's.
    """
    schema = with_level_column(SCHEMA, bool(site.building.levels))
    columns, forms = _without_forms(columns)
    choices = read_choices(columns, schema)
    table = Table(user_path(path), schema, choices)
    records = list(table.with_faults())
    _refuse_unread_weights(table, records, choices)
    if lines := line_choices(table.fields, records, choices, partial(is_place, site)):
        table = Table(table.path, schema, lines)
        records = list(table.with_faults())
    fields = _fields(table, records, choices)
    clocks = {
        field: TimeColumn(field, heading, forms.get(squashed(heading), ""), zone, records)
        for heading, field in fields.items()
        if field in _TIMES
    }
    reader, rows = TaskRowReader(table, site, fields, bool(lines), clocks), _Rows()
    for record in records:
        rows.setdefault(name if isinstance(name := record.get("id"), str) else "", []).append(
            record
        )
    tasks, faults = _tasks(reader, rows)
    fields = {h: "" if f in reader.remarks else f for h, f in (table.fields | fields).items()}
    fields |= {each.clock_heading: field for field, each in clocks.items() if each.clock_heading}
    left_out = {squashed(heading) for heading, field in choices if not field}
    unused = [h for h, field in fields.items() if not field and squashed(h) not in left_out]
    remarks = [reader.summed, *(note for each in clocks.values() for note in each.notes.values())]
    if kept := [
        heading
        for heading, field in lines
        if field == "stopdata" and (heading, field) not in choices
    ]:
        remarks.append(f"columns kept as the picks' data: {', '.join(kept)}{_REMEDY}")
    return TaskFile(
        tasks=tasks,
        fields=fields,
        notes=[f"{table.path.name}: {remark}" for remark in remarks if remark]
        + table.notes(unused, _REMEDY),
        faults=sorted(faults, key=lambda fault: fault.line),
        lines={task_id: own[0].line for task_id, own in rows.items() if task_id},
        zone=next((each.zone_name for each in clocks.values() if each.zone_name), ""),
    )


def _without_forms(columns: Iterable[str]) -> tuple[list[str], dict[str, str]]:
    """Return each text as HEADING=FIELD, and the form of each heading that has one."""
    plain, forms = [], {}
    for text in columns:
        heading, equals, choice = text.rpartition("=")
        field, colon, form = choice.partition(":")
        if colon and (squashed(field) not in _TIMES or squashed(form) not in FORMS):
            raise InputError(
                f"--column {text}: only release and due have a form, one of {', '.join(FORMS)}"
            )
        plain.append(heading + equals + field)
        forms[squashed(heading)] = squashed(form)
    return plain, forms


def _refuse_unread_weights(table: Table, records: list[InputRecord], choices: Choices) -> None:
    """A note would not do: a load that is left out sends a robot for what it cannot carry."""
    chosen = {squashed(heading): field for heading, field in choices}
    read = (heading for heading, field in table.fields.items() if field == "load")
    if any(squashed(heading) in chosen or looks_like_weight(heading) for heading in read):
        return
    for heading, field in table.fields.items():
        if not field and squashed(heading) not in chosen and looks_like_weight(heading):
            values = (str(record.others.get(heading, "")) for record in records)
            if any(_QUANTITY.fullmatch(value[:40]) for value in values):
                raise InputError(
                    f"{table.path}: column {heading} looks like a weight; --column "
                    f"'{heading}=load' reads it, and --column '{heading}=' leaves it out"
                )


def _fields(table: Table, records: list[InputRecord], choices: Choices) -> dict[str, str]:
    """Return each heading's field, or refuse the file. A plain column `Data` is not read."""
    named, chosen = set(table.fields.values()), {squashed(heading) for heading, _ in choices}
    if records and "id" not in named:
        raise table.refusal(f"no column is the id, {HINT}")
    if records and named.isdisjoint((*COORDINATES, *ENDS, "station", "stops")):
        raise table.refusal(f"no column is a place, {HINT}")

    def is_plain(heading: str) -> bool:
        values = (record.others.get(heading) for record in records)
        return squashed(heading) not in chosen and not any(mapping_in(heading, v) for v in values)

    return {h: "" if name == "data" and is_plain(h) else name for h, name in table.fields.items()}


def _tasks(reader: TaskRowReader, rows: _Rows) -> tuple[list[Task], list[RowFault]]:
    tasks, faults = dict[str, Task](), list[RowFault]()
    for task_id, records in rows.items():
        try:
            tasks[task_id] = reader.task(task_id, records)
        except RecordError as error:
            errors = list(_row_errors(reader, task_id, records)) or [error]
            faults += [RowFault(each.line, task_id, each.cause) for each in errors]
    for task_id, cycle in depths({task.id: task.after for task in tasks.values()})[1].items():
        del tasks[task_id]
        cause = f"tasks wait for each other in {cycle}"
        faults.append(RowFault(rows[task_id][0].line, task_id, cause))
    followers = defaultdict[str, list[str]](list)
    for task in tasks.values():
        for name in task.after:
            followers[name].append(task.id)
    for fault in faults:  # It grows by the followers, whose own are then left out too.
        for task_id in followers.pop(fault.id, ()):
            if tasks.pop(task_id, None):
                cause = f"it comes after {fault.id}, which is left out"
                faults.append(RowFault(rows[task_id][0].line, task_id, cause))
    return list(tasks.values()), faults


def _row_errors(
    reader: TaskRowReader, task_id: str, records: list[InputRecord]
) -> Iterator[RecordError]:
    for record in records:
        try:
            reader.check(task_id, record)
        except RecordError as error:
            yield error
