"""Tasks, lists, commands and learned distances in one SQLite file."""

import hashlib
import json
import sqlite3
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from warehouse.errors import InputError
from warehouse.protocol import Controls, TaskStatus
from warehouse.protocol.kept_controls import read_controls, write_controls
from warehouse.protocol.logs import LoggedCommand
from warehouse.protocol.state import TaskChange
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage import schema
from warehouse.scheduler.storage.archive import Archive, add_waits
from warehouse.site.grid.floor import Floor
from warehouse.site.packing import digest, pack, unpack
from warehouse.site.site import Site
from warehouse.site.succession import is_same_site

FILE = "tasks.sqlite"
UNWRITABLE = "cannot be written"
_Fact = TypeVar("_Fact", str, bytes, int)
_MEMORY = ":memory:"
_PAGES_A_STEP = 256
_ROOM = 2**18
"""Bytes that must fit on the disk before it counts as writable again."""


class StoreError(InputError):
    """Raised when the store cannot be used, or cannot be written at present."""


def _fingerprint(floor: Floor) -> str:
    cells = hashlib.sha256(floor.passable.tobytes()).hexdigest()[:16]
    return f"{floor.width} x {floor.height} cells of {floor.cell_size:g} m, {cells}"


def site_facts(site: Site) -> dict[str, str | bytes | int]:
    return {"map": _fingerprint(site.floor), "site": pack(site), "digest": digest(site)}


class Store:
    """Keeps tasks, task lists, the operator's commands and learned distances in one SQLite file.

    It holds the file's lock until it is closed. With no directory, it lives in memory.
    """

    def __init__(self, directory: Path | None, site: Site) -> None:
        self.earlier: Site | None = None
        """The site for which it was written, if that is not exactly this one."""
        self.directory, self._site = directory, digest(site)
        self.fault = ""
        """Why a write has failed. It stands until `probe` has found room again."""
        self.name = _MEMORY if directory is None else str(directory / FILE)
        try:
            if directory is not None:
                directory.mkdir(parents=True, exist_ok=True)
            self._db = sqlite3.connect(self.name, timeout=0, check_same_thread=False)
            self._db.row_factory = sqlite3.Row
        except (OSError, sqlite3.Error) as error:
            raise StoreError(f"{self.name}: cannot be opened: {error}") from None
        try:
            fault = self._open(site)
        except sqlite3.OperationalError as error:
            locked = "locked" in str(error)
            fault = "is in use by another scheduler" if locked else f"cannot be used: {error}"
        except (sqlite3.Error, zipfile.BadZipFile, zlib.error, LookupError, ValueError) as error:
            fault = f"is damaged: {error}"
        if fault:
            self.close()
            raise StoreError(f"{self.name}: {fault}")
        self.archive = Archive(self._db, site)

    def _open(self, site: Site) -> str:
        """Lock the file, and say what is wrong with it. One that is sound is brought up to date."""
        self._db.execute("PRAGMA synchronous = FULL")
        self._db.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._db.executescript("BEGIN EXCLUSIVE; ROLLBACK")
        if self.name == _MEMORY or Path(self.name).stat().st_size == 0:
            first = f"INSERT INTO facts VALUES ('map', '{_fingerprint(site.floor)}')"
            self._upgrade(0, first)
        if self._one("PRAGMA application_id") != schema.APPLICATION_ID:
            return "is damaged, or is not a task store"
        if (version := self._one("PRAGMA user_version")) not in range(1, schema.VERSION + 1):
            return f"has schema {version}, and this release reads {schema.VERSION}: upgrade it"
        if (verdict := self._one("PRAGMA integrity_check(1)")) != "ok":
            return f"is damaged: {str(verdict).splitlines()[-1]}"
        states = tuple(state.value for state in TaskStatus)
        garbled = f"NOT (json_valid(stops) AND json_valid(tried) AND state IN {states})"
        if (number := self._one(f"SELECT number FROM tasks WHERE {garbled}")) is not None:
            return f"is damaged: task number {number} cannot be read"
        if fault := self._compare(site):
            return fault
        if version != schema.VERSION:
            self._upgrade(int(str(version)))
        return ""

    def _compare(self, site: Site) -> str:
        """Set `earlier`, or say why the store does not suit this site."""
        if self.fact("digest", 0) == digest(site):
            return ""
        made_for, present = self.fact("map", ""), _fingerprint(site.floor)
        fault = f"was made for another map ({made_for}; this one is {present})"
        if packed := self.fact("site", b""):
            self.earlier = unpack(packed)
            alike = is_same_site(self.earlier, site)
            return "" if alike else f"{fault}, of another building or in another frame"
        self.earlier = site  # Before version 3 a store knew only its grid's size.
        same_size = made_for.split(",")[0] == present.split(",")[0]
        if made_for == present or (same_size and self._were_served_on(site.floor)):
            return ""
        return f"{fault}; if it is the same building, start once with that map"

    def _were_served_on(self, floor: Floor) -> bool:
        """Nearly all cells of the latest tasks that did not fail are free."""
        query = "SELECT stops FROM tasks WHERE state != 'failed' ORDER BY number DESC LIMIT 1000"
        cells = {(s[0], s[1]) for (stops,) in self._db.execute(query) for s in json.loads(stops)}
        return sum(not floor.is_free(cell) for cell in cells) <= 1 + len(cells) // 10

    def _upgrade(self, version: int, then: str = "") -> None:
        steps = "".join(schema.STEPS[version:])
        self._db.executescript(
            f"BEGIN; {steps} {then}; PRAGMA user_version = {schema.VERSION}; COMMIT"
        )

    def _one(self, query: str, *values: object) -> object:
        row = self._db.execute(query, values).fetchone()
        return row[0] if row else None

    def change_site(self, site: Site) -> None:
        """Go on with an edited site, as if the store had been opened with it."""
        if fault := self._compare(site):
            self.earlier = None
            raise StoreError(f"{self.name}: {fault}")
        self._site, self.archive = digest(site), Archive(self._db, site)

    def copy_to(self, file: Path) -> None:
        """Another thread may call this. SQLite carries each later write over to the copy."""
        with closing(sqlite3.connect(file)) as copy:
            copy.executescript("PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF")
            self._db.backup(copy, pages=_PAGES_A_STEP, sleep=0.005)

    def close(self) -> None:
        self._db.close()

    def save(
        self,
        records: Iterable[TaskRecord],
        facts: Mapping[str, str | bytes | int],
        changes: Iterable[TaskChange] = (),
        commands: Iterable[LoggedCommand] = (),
    ) -> None:
        """Put all of it on disk, or none of it."""
        with self._writing():
            self._db.executemany(schema.SAVE_TASK, map(schema.to_row, records))
            self._db.executemany(schema.SAVE_CHANGE, map(vars, changes))
            self._db.executemany(schema.SAVE_COMMAND, map(vars, commands))
            self._db.executemany("REPLACE INTO facts VALUES (?, ?)", facts.items())

    def add_waits(self, waits: Mapping[int, float], utc: float) -> None:
        """Seconds for which robots have stood on each cell."""
        with self._writing():
            add_waits(self._db, waits, utc)

    def forget_earlier(self) -> None:
        """The store has been carried over to the present site."""
        self.earlier = None

    def forget_waits(self) -> None:
        with self._writing():
            self._db.execute("DELETE FROM waits")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with self._db:
                yield
        except (sqlite3.Error, OSError) as error:
            self.fault = f"{self.name}: {UNWRITABLE}: {error}"
            raise StoreError(self.fault) from None

    def probe(self) -> None:
        """After a fault, try a large write: a small one may still fit into the file's pages."""
        if self.fault:
            with suppress(StoreError):
                self.save((), {"probe": bytes(_ROOM)})
                self.save((), {"probe": b""})
                self.fault = ""

    def kept_controls(self, any_site: bool = False) -> Controls | None:
        """The operator's commands as they are kept for traffic, which outlast a lost store."""
        try:
            return read_controls(self.directory, self._site, any_site) if self.directory else None
        except InputError:  # The store has them too, and they are written anew.
            return None

    def keep_controls(self, controls: Controls) -> None:
        if self.directory:
            with self._writing():
                write_controls(self.directory, self._site, controls)

    def fact(self, key: str, default: _Fact) -> _Fact:
        """A stored value, of the default's type."""
        value = self._one("SELECT value FROM facts WHERE key = ?", key)
        if value is None:
            return default
        if not isinstance(value, type(default)):
            raise StoreError(f"{self.name}: is damaged: its {key} cannot be read")
        return value

    def find(self, task_id: str) -> TaskRecord | None:
        row = self._db.execute("SELECT * FROM tasks WHERE id = ?", (task_id,)).fetchone()
        return schema.from_row(row) if row else None

    def records(self, states: Sequence[TaskStatus] = ()) -> list[TaskRecord]:
        """All, or all in these states, in order of arrival."""
        among = f"WHERE state IN ({','.join('?' * len(states))})" if states else ""
        rows = self._db.execute(f"SELECT * FROM tasks {among} ORDER BY number", [*map(str, states)])
        return [schema.from_row(row) for row in rows]

    def left_on_board(self) -> list[TaskRecord]:
        """The tasks that ended early, and whose loads are still on their robots."""
        query = "SELECT * FROM tasks WHERE state IN ('failed', 'cancelled') AND NOT unloaded"
        records = map(schema.from_row, self._db.execute(f"{query} AND begun ORDER BY number"))
        return [record for record in records if record.on_board]

    def unseen_failures(self, most: int) -> list[TaskRecord]:
        """The last of the failed tasks that nobody has dismissed, the oldest first."""
        query = "SELECT tasks.* FROM unseen JOIN tasks USING (id) ORDER BY unseen.rowid DESC"
        rows = self._db.execute(f"{query} LIMIT ?", (most,)).fetchall()
        return [schema.from_row(row) for row in reversed(rows)]

    def is_unseen(self, task_id: str) -> bool:
        return bool(self._one("SELECT 1 FROM unseen WHERE id = ?", task_id))

    def count_unseen(self) -> int:
        return int(str(self._one("SELECT count(*) FROM unseen")))

    def dismiss(self, task_id: str) -> bool:
        """Mark one failure as seen, or with no id all. Return whether there was any."""
        with self._writing():
            deleted = self._db.execute("DELETE FROM unseen WHERE ? IN ('', id)", (task_id,))
        return bool(deleted.rowcount)

    def counts(self) -> dict[TaskStatus, int]:
        found = self._db.execute("SELECT state, count(*) FROM tasks GROUP BY state")
        return dict.fromkeys(TaskStatus, 0) | {TaskStatus(state): count for state, count in found}
