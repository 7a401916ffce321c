"""Writes a logbook, and keeps it within its age and size. No fault of it stops the fleet."""

import json
import sqlite3
import time
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from warehouse.durable import spare_room
from warehouse.errors import InputError
from warehouse.scheduler.logbook import entries
from warehouse.scheduler.logbook.clip import Clip
from warehouse.scheduler.logbook.entries import LogEntry
from warehouse.scheduler.logbook.reader import entry_of, refuse_other_format
from warehouse.settings.scheduler import SchedulerSettings

_JOURNAL = 2**20
"""Bytes after which SQLite moves its write-ahead log into the file."""
_DROPPED = 20
"""Clips that one write drops at most, so that a clock that is wrong for a while costs little."""
_UNSAVED_ENTRIES, _UNSAVED_CLIPS = 10_000, 60
_SAVE_ENTRY = """REPLACE INTO entries
VALUES (:number, :kind, :text, :level, :robot, :task, :device, :began_at, :ended_at)"""
_DROP = (
    "DELETE FROM clips WHERE began_at < ?",
    "DELETE FROM entries WHERE number IN "
    "(SELECT number FROM entries WHERE began_at < ?1 AND ended_at < ?1 LIMIT 100)",
)
_DROP_UNUSED_SITES = "DELETE FROM sites WHERE NOT EXISTS (SELECT 1 FROM clips WHERE site = id)"


def _size(db: sqlite3.Connection) -> int:
    """Return the bytes that the file and its journal may take."""
    names = "page_count", "freelist_count", "page_size"
    pages, unused, size = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in names)
    return (pages - unused) * size + 3 * _JOURNAL


class LogbookWriter:
    """Stores entries, clips and facts. While the disk is full, it keeps the latest in memory."""

    def __init__(self, folder: Path, settings: SchedulerSettings) -> None:
        self._file, self._settings = folder / entries.FILE, settings
        self._entries: dict[LogEntry, None] = {}
        self._clips: dict[Clip, None] = {}
        self._sites: dict[str, bytes] = {}
        self._db: sqlite3.Connection | None = None
        self._room = 0
        """The largest size that it has had, and may keep however full the disk gets."""
        self.fault = ""
        """Why nothing is stored at present."""
        self.facts: dict[str, object] = {}
        """They are stored with each write."""
        self.unended: list[LogEntry] = []
        """The entries that held when the file was last written."""
        self._open()

    def _open(self) -> None:
        try:
            try:
                self._connect()
            except (sqlite3.OperationalError, InputError):
                raise
            except (sqlite3.DatabaseError, ValueError) as error:
                self._set_aside(error)
                self._connect()
        except (sqlite3.Error, OSError, InputError) as error:
            self.close()
            self.fault = f"the logbook cannot be opened: {error}"

    def _connect(self) -> None:
        self._db = db = sqlite3.connect(self._file, timeout=0.1)
        db.row_factory = sqlite3.Row
        if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            db.executescript(f"PRAGMA auto_vacuum = FULL; BEGIN; {entries.SCHEMA} COMMIT")
        refuse_other_format(db, self._file)
        db.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; "
            f"PRAGMA wal_autocheckpoint = {_JOURNAL // 4096}; "
            f"PRAGMA journal_size_limit = {_JOURNAL}"
        )
        stored = {key: json.loads(value) for key, value in db.execute("SELECT * FROM facts")}
        self.facts.update(stored | self.facts)
        unended = f"SELECT * FROM entries WHERE {entries.LASTING} AND ended_at IS NULL"
        self.unended = list(map(entry_of, db.execute(unended)))

    def _set_aside(self, error: Exception) -> None:
        """Keep a damaged file under another name, so that a new one can begin."""
        self.close()
        aside = self._file.replace(self._file.with_suffix(".damaged"))
        for suffix in "-wal", "-shm":
            Path(f"{self._file}{suffix}").unlink(missing_ok=True)
        text, now = f"the logbook was damaged ({error}), and is kept as {aside.name}", time.time()
        self.save(LogEntry(entries.EntryKind.ALERT, text, began_at=now, ended_at=now))

    def close(self) -> None:
        if self._db:
            self._db.close()
        self._db = None

    @property
    def has_news(self) -> bool:
        return bool(self._entries)

    def save(self, entry: LogEntry) -> None:
        """Have a new or a changed entry stored by the next `write`."""
        self._entries[entry] = None
        if len(self._entries) > _UNSAVED_ENTRIES:
            del self._entries[next(iter(self._entries))]

    def save_clip(self, clip: Clip) -> None:
        self._clips[clip] = None
        if len(self._clips) > _UNSAVED_CLIPS:
            del self._clips[next(iter(self._clips))]

    def add_site(self, outline: Mapping[str, object]) -> str:
        """Return the id by which clips refer to this drawing of the site."""
        text = json.dumps(outline, separators=(",", ":")).encode()
        site_id = f"{zlib.crc32(text):08x}"
        self._sites[site_id] = zlib.compress(text)
        return site_id

    def write(self, utc: float, with_clips: bool = True) -> None:
        if not self._db:
            self._open()
        if not (db := self._db):
            return
        clips = list(self._clips) if with_clips else []
        try:
            with db:
                self._room = max(self._room, size := _size(db))
                room = max(self._room, size + spare_room(self._file.parent))
                numbers = [db.execute(_SAVE_ENTRY, vars(e)).lastrowid for e in self._entries]
                for clip in clips:
                    site = clip.site_id, self._sites[clip.site_id]
                    db.execute("INSERT OR IGNORE INTO sites VALUES (?, ?)", site)
                    row = clip.start, clip.site_id, clip.packed()
                    db.execute("REPLACE INTO clips VALUES (NULL, ?, ?, ?)", row)
                facts = [(key, json.dumps(value)) for key, value in self.facts.items()]
                db.executemany("REPLACE INTO facts VALUES (?, ?)", facts)
                if with_clips:
                    self._drop_oldest(db, utc, min(room, 1e6 * self._settings.logbook_megabytes))
        except (sqlite3.Error, OSError) as error:
            self.fault = f"the logbook cannot be written: {error}"
            if type(error) is sqlite3.DatabaseError:
                with suppress(OSError):
                    self._set_aside(error)
            return
        for entry, number in zip(self._entries, numbers):
            entry.number = number
        self._entries, self.fault = {}, ""
        self._clips = {} if with_clips else self._clips

    def _drop_oldest(self, db: sqlite3.Connection, utc: float, most: float) -> None:
        """Drop one clip after another with the entries of its time, while too old or too much."""

        def one(query: str) -> float:
            return (db.execute(query).fetchone() or [utc])[0]

        for _ in range(_DROPPED):
            before = one("SELECT began_at FROM clips ORDER BY began_at LIMIT 1 OFFSET 1")
            if _size(db) <= most:
                before = min(before, utc - 86_400 * self._settings.logbook_days)
            if not sum(db.execute(query, (before,)).rowcount for query in _DROP):
                return
            db.execute(_DROP_UNUSED_SITES)
