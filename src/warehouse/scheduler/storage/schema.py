"""The tables of the store, how an older store is brought up to them, and their rows."""

import json
import sqlite3

from warehouse.protocol import Stop, Task, TaskStatus
from warehouse.protocol.state import TaskChange
from warehouse.scheduler.ledger.task_record import TaskRecord

APPLICATION_ID = int.from_bytes(b"WRHS", "big")
_COUNT = """
INSERT INTO intervals
SELECT span, CAST(ended_at / span AS INTEGER) * span, state = 'done', state = 'failed',
    state = 'cancelled', state = 'done' AND due_at > 0 AND ended_at > due_at,
    (state = 'done' AND created_at > 0) * max(ended_at - max(created_at, release_at), 0)
FROM tasks, (SELECT 300 AS span UNION SELECT 1800 UNION SELECT 21600) WHERE ended_at > 0 AND {}
ON CONFLICT (span, start) DO UPDATE SET done = done + excluded.done,
    failed = failed + excluded.failed, cancelled = cancelled + excluded.cancelled,
    late = late + excluded.late, seconds = seconds + excluded.seconds"""
"""Adds tasks to the intervals of `PERIODS` in which they ended, so that no history reads a task."""
STEPS = (
    f"""
CREATE TABLE tasks (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, stops TEXT NOT NULL,
    priority INTEGER NOT NULL, load REAL NOT NULL, only TEXT NOT NULL, state TEXT NOT NULL,
    robot TEXT NOT NULL, withdrawn INTEGER NOT NULL, begun INTEGER NOT NULL,
    stops_done INTEGER NOT NULL, tried TEXT NOT NULL, reason TEXT NOT NULL);
CREATE INDEX tasks_by_state ON tasks (state);
CREATE TABLE facts (key TEXT PRIMARY KEY, value NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
""",
    # Version 1 had no way to say that a load was taken off, so those of its ended tasks count so.
    """
ALTER TABLE tasks ADD release TEXT NOT NULL DEFAULT '';
ALTER TABLE tasks ADD due TEXT NOT NULL DEFAULT '';
ALTER TABLE tasks ADD release_at REAL NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD due_at REAL NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD created_at REAL NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD ended_at REAL NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD awaiting INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD confirmed INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD unloaded INTEGER NOT NULL DEFAULT 0;
UPDATE tasks SET unloaded = 1 WHERE state IN ('failed', 'cancelled');
CREATE TABLE changes (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL, at REAL NOT NULL, state TEXT NOT NULL,
    robot TEXT NOT NULL, stops_done INTEGER NOT NULL, awaiting_confirmation INTEGER NOT NULL,
    on_board INTEGER NOT NULL, reason TEXT NOT NULL);
CREATE INDEX changes_by_task ON changes (id);
""",
    "",  # Version 3 has a pose in each stop, and the site among the facts.
    f"""
CREATE TABLE orders (
    number INTEGER PRIMARY KEY, "order" TEXT NOT NULL, subject TEXT NOT NULL, "by" TEXT NOT NULL,
    at REAL NOT NULL);
CREATE TABLE waits (
    span INTEGER, start INTEGER, cell INTEGER, seconds REAL NOT NULL,
    PRIMARY KEY (span, start, cell)) WITHOUT ROWID;
CREATE TABLE intervals (
    span INTEGER, start INTEGER, done INTEGER, failed INTEGER, cancelled INTEGER, late INTEGER,
    seconds REAL, PRIMARY KEY (span, start)) WITHOUT ROWID;
{_COUNT.format("true")};
CREATE TRIGGER count_added AFTER INSERT ON tasks WHEN new.ended_at > 0
BEGIN {_COUNT.format("number = new.number")}; END;
CREATE TRIGGER count_ended AFTER UPDATE OF ended_at ON tasks
    WHEN new.ended_at > 0 AND old.ended_at = 0
BEGIN {_COUNT.format("number = new.number")}; END;
""",
    "",  # Each robot among the facts has gained its list's revision.
    "ALTER TABLE tasks ADD needs TEXT NOT NULL DEFAULT '';",
    # Each stop gains its station, group and data, and the facts gain the stations' stock.
    """
ALTER TABLE tasks ADD any_order INTEGER NOT NULL DEFAULT 0;
ALTER TABLE tasks ADD forerunners TEXT NOT NULL DEFAULT '[]';
ALTER TABLE tasks ADD data TEXT NOT NULL DEFAULT '';
ALTER TABLE tasks ADD sequence TEXT NOT NULL DEFAULT '[]';
ALTER TABLE tasks ADD slot INTEGER NOT NULL DEFAULT 0;
""",
    # The failures of earlier versions count as seen.
    """
ALTER TABLE orders ADD futile TEXT NOT NULL DEFAULT '';
CREATE TABLE unseen (id TEXT NOT NULL UNIQUE);
CREATE TRIGGER added_as_failed AFTER INSERT ON tasks WHEN new.state = 'failed'
BEGIN INSERT INTO unseen VALUES (new.id); END;
CREATE TRIGGER failed AFTER UPDATE OF state ON tasks
    WHEN new.state = 'failed' AND old.state != 'failed'
BEGIN DELETE FROM unseen WHERE id = new.id; INSERT INTO unseen VALUES (new.id); END;
""",
)
"""Step n turns version n into n + 1. A new store takes them all."""
VERSION = len(STEPS)

_FIXED = (
    "id",
    "priority",
    "load",
    "only",
    "release",
    "due",
    "needs",
    "any_order",
    "forerunners",
    "data",
)
_CHANGING = (
    *("stops", "state", "robot", "withdrawn", "begun", "stops_done", "tried", "reason", "awaiting"),
    *("confirmed", "unloaded", "release_at", "due_at", "created_at", "ended_at"),
    *("sequence", "slot"),
)
SAVE_TASK = f"""
INSERT INTO tasks ({", ".join(_FIXED + _CHANGING)}) VALUES (:{", :".join(_FIXED + _CHANGING)})
ON CONFLICT (id) DO UPDATE SET {", ".join(f"{name} = excluded.{name}" for name in _CHANGING)}
"""
SAVE_CHANGE = """
INSERT INTO changes
VALUES (NULL, :id, :at, :state, :robot, :stops_done, :awaiting_confirmation, :on_board, :reason)
"""
SAVE_COMMAND = "INSERT INTO orders VALUES (NULL, :order, :subject, :by, :at, :futile)"


def to_row(record: TaskRecord) -> dict[str, object]:
    task = record.task
    stops = [
        (
            int(s.col),
            int(s.row),
            float(s.dwell),
            bool(s.confirm),
            s.action,
            s.pose,
            s.station,
            s.group,
            s.data,
        )
        for s in task.stops
    ]
    return {
        **vars(task),
        **vars(record),
        "stops": json.dumps(stops),
        "priority": int(task.priority),
        "load": float(task.load),
        "only": task.robot,
        "state": record.state.value,
        "stops_done": int(record.stops_done),
        "tried": json.dumps(record.tried),
        "forerunners": json.dumps(task.after),
        "sequence": json.dumps(record.sequence),
    }


def stop_of(values: list) -> Stop:
    """Earlier versions have fewer."""
    return Stop(*values[:5], *map(tuple, values[5:6]), *values[6:])


def from_row(row: sqlite3.Row) -> TaskRecord:
    task = Task(
        id=row["id"],
        stops=tuple(map(stop_of, json.loads(row["stops"]))),
        priority=row["priority"],
        load=row["load"],
        robot=row["only"],
        release=row["release"],
        due=row["due"],
        needs=row["needs"],
        any_order=bool(row["any_order"]),
        after=tuple(json.loads(row["forerunners"])),
        data=row["data"],
    )
    values = {name: row[name] for name in _CHANGING if name != "stops"}
    values |= {name: bool(row[name]) for name in ("begun", "awaiting", "unloaded")}
    values |= {name: tuple(json.loads(row[name])) for name in ("tried", "sequence")}
    values |= {"state": TaskStatus(row["state"])}
    return TaskRecord(task, **values)


def change_from_row(row: sqlite3.Row) -> TaskChange:
    values = {name: row[name] for name in row.keys()}  # noqa: SIM118
    values |= {name: bool(row[name]) for name in ("awaiting_confirmation", "on_board")}
    return TaskChange(**values)
