"""Tasks, lists, orders and learned distances in one SQLite file."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from warehouse.errors import InputError
from warehouse.fleet.records import Record
from warehouse.floor.grid import Floor
from warehouse.protocol import State, Stop, Task

FILE = "tasks.sqlite"
SCHEMA_VERSION = 1
_Fact = TypeVar("_Fact", str, bytes, int)
_MEMORY = ":memory:"
_APPLICATION_ID = int.from_bytes(b"WRHS", "big")
_SCHEMA = f"""
CREATE TABLE tasks (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, stops TEXT NOT NULL,
    priority INTEGER NOT NULL, load REAL NOT NULL, only TEXT NOT NULL, state TEXT NOT NULL,
    robot TEXT NOT NULL, withdrawn INTEGER NOT NULL, begun INTEGER NOT NULL,
    stops_done INTEGER NOT NULL, tried TEXT NOT NULL, reason TEXT NOT NULL);
CREATE INDEX tasks_by_state ON tasks (state);
CREATE TABLE facts (key TEXT PRIMARY KEY, value NOT NULL);
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {SCHEMA_VERSION};
"""
_SAVE = """
INSERT INTO tasks VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET
    state = excluded.state, robot = excluded.robot, withdrawn = excluded.withdrawn,
    begun = excluded.begun, stops_done = excluded.stops_done, tried = excluded.tried,
    reason = excluded.reason
"""


class StoreError(InputError):
    """The store cannot be used, or cannot be written now."""


def _row(record: Record) -> tuple[object, ...]:
    task = record.task
    stops = json.dumps([(int(stop.col), int(stop.row), float(stop.dwell)) for stop in task.stops])
    content = task.id, stops, int(task.priority), float(task.load), record.only
    owner = record.state.value, record.robot, record.withdrawn, record.begun, int(record.stops_done)
    return *content, *owner, json.dumps(record.tried), record.reason


def _record(row: sqlite3.Row) -> Record:
    stops = tuple(Stop(*stop) for stop in json.loads(row["stops"]))
    return Record(
        task=Task(id=row["id"], stops=stops, priority=row["priority"], load=row["load"]),
        only=row["only"],
        state=State(row["state"]),
        robot=row["robot"],
        withdrawn=row["withdrawn"],
        begun=bool(row["begun"]),
        stops_done=row["stops_done"],
        tried=tuple(json.loads(row["tried"])),
        reason=row["reason"],
    )


def _fingerprint(floor: Floor) -> str:
    digest = hashlib.sha256(floor.passable.tobytes()).hexdigest()[:16]
    return f"{floor.width} x {floor.height} cells of {floor.cell_size:g} m, {digest}"


class Store:
    """Holds the file's lock until it is closed. With no directory, nothing outlives it."""

    def __init__(self, directory: Path | None, floor: Floor) -> None:
        self.name = _MEMORY if directory is None else str(directory / FILE)
        try:
            if directory is not None:
                directory.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self.name, timeout=0, check_same_thread=False)
            self._db.row_factory = sqlite3.Row
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"{self.name}: cannot be opened: {error}") from None
        try:
            fault = self._open(_fingerprint(floor))
        except sqlite3.OperationalError as error:
            locked = "locked" in str(error)
            fault = "is in use by another scheduler" if locked else f"cannot be used: {error}"
        except (sqlite3.Error, UnicodeError) as error:
            fault = f"is damaged: {error}"
        if fault:
            self.close()
            raise StoreError(f"{self.name}: {fault}")

    def _open(self, fingerprint: str) -> str:
        """Lock the file, and say what is wrong with it. Only an empty file is written to."""
        self._db.execute("PRAGMA synchronous = FULL")
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._db.executescript("BEGIN EXCLUSIVE; ROLLBACK")
        if self.name == _MEMORY or Path(self.name).stat().st_size == 0:
            first = f"INSERT INTO facts VALUES ('map', '{fingerprint}')"
            self._db.executescript(f"BEGIN; {_SCHEMA} {first}; COMMIT")
        if self._one("PRAGMA application_id") != _APPLICATION_ID:
            return "is damaged, or is not a task store"
        if (version := self._one("PRAGMA user_version")) != SCHEMA_VERSION:
            return f"has schema {version}, and this release reads {SCHEMA_VERSION}: upgrade it"
        if (verdict := self._one("PRAGMA integrity_check(1)")) != "ok":
            return f"is damaged: {str(verdict).splitlines()[-1]}"
        states = tuple(state.value for state in State)
        garbled = f"NOT (json_valid(stops) AND json_valid(tried) AND state IN {states})"
        if (number := self._one(f"SELECT number FROM tasks WHERE {garbled}")) is not None:
            return f"is damaged: task number {number} cannot be read"
        if (made_for := self.fact("map", "")) != fingerprint:
            return f"was made for another map ({made_for}; this one is {fingerprint})"
        return ""

    def _one(self, query: str, *values: object) -> object:
        row = self._db.execute(query, values).fetchone()
        return row[0] if row else None

    def close(self) -> None:
        self._db.close()

    def save(self, records: Iterable[Record], facts: Mapping[str, str | bytes | int]) -> None:
        """Put all of it on disk, or none of it."""
        try:
            with self._db:
                self._db.executemany(_SAVE, map(_row, records))
                self._db.executemany("REPLACE INTO facts VALUES (?, ?)", facts.items())
        except sqlite3.Error as error:
            raise StoreError(f"{self.name}: cannot be written: {error}") from None

    def fact(self, key: str, default: _Fact) -> _Fact:
        """A stored value, of the default's type."""
        value = self._one("SELECT value FROM facts WHERE key = ?", key)
        if value is None:
            return default
        if not isinstance(value, type(default)):
            raise StoreError(f"{self.name}: is damaged: its {key} cannot be read")
        return value

    def find(self, task_id: str) -> Record | None:
        row = self._db.execute("SELECT * FROM tasks WHERE id = ?", (task_id,)).fetchone()
        return _record(row) if row else None

    def page(
        self, states: Sequence[State] = (), after: int = 0, limit: int = -1
    ) -> tuple[list[Record], int]:
        """Tasks in order of arrival, and the `after` that continues from them."""
        among = f"AND state IN ({','.join('?' * len(states))})" if states else ""
        query = f"SELECT * FROM tasks WHERE number > ? {among} ORDER BY number LIMIT ?"
        rows = self._db.execute(query, (after, *map(str, states), limit)).fetchall()
        return [_record(row) for row in rows], rows[-1][0] if rows else after

    def counts(self) -> dict[State, int]:
        found = self._db.execute("SELECT state, count(*) FROM tasks GROUP BY state")
        return dict.fromkeys(State, 0) | {State(state): count for state, count in found}
