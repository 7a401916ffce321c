"""Reads a logbook, also while the scheduler writes it. A period is found by an index on time."""

import json
import math
import re
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

from dateutil.parser import isoparse

from warehouse.errors import InputError
from warehouse.protocol.state import AlertLevel
from warehouse.scheduler.logbook import clip, entries
from warehouse.scheduler.logbook.entries import EntryKind, LogEntry


@dataclass(frozen=True)
class LogQuery:
    """Asks for the entries that held at any time in a period, the one that began last first."""

    start: float = -math.inf
    end: float = math.inf
    kinds: tuple[str, ...] = ()
    search: str = ""
    after: int = 0
    """The number of the last entry of the page before."""
    limit: int = -1


def parse_moment(name: str, text: str, zone: tzinfo | None) -> float:
    """Return ISO 8601 as seconds since 1970. With no `zone`, a bare time is this computer's."""
    try:  # In an address, a plus sign that was not encoded arrives as a space.
        moment = isoparse(re.sub(r"(:[\d.]+) (\d\d:?\d\d)$", r"\1+\2", text.strip()))
        return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
    except (ValueError, OverflowError, OSError):
        example = "such as 2031-05-17T14:30:00Z"
        raise InputError(f"{name} must be a time in ISO 8601, {example}, not {text!r}") from None


def entry_of(row: sqlite3.Row) -> LogEntry:
    return LogEntry(**{**row, "kind": EntryKind(row["kind"]), "level": AlertLevel(row["level"])})


def refuse_other_format(database: sqlite3.Connection, file: object) -> None:
    """Raise InputError for a later version, and DatabaseError for a file that is no logbook."""
    if database.execute("PRAGMA application_id").fetchone()[0] != entries.APPLICATION_ID:
        raise sqlite3.DatabaseError("it is not a logbook")
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) != entries.VERSION:
        reads = f"this release reads {entries.VERSION}: upgrade it"
        raise InputError(f"{file}: has format {version}, and {reads}")


class LogbookReader:
    """Reads a logbook as it was at one moment. `open_logbook` makes one."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database

    def entries(self, query: LogQuery) -> list[LogEntry]:
        last = self._db.execute("SELECT began_at FROM entries WHERE number = ?", (query.after,))
        began = (last.fetchone() or [-math.inf])[0] if query.after else math.inf
        values = {
            **vars(query),
            "kinds": json.dumps(query.kinds or list(EntryKind)),
            "search": query.search.casefold(),
            "began": began,
            "latest": min(began, query.end),
            "earliest": query.start - entries.BRIEF,
        }
        wanted = (
            "began_at <= :latest AND (began_at < :began OR number < :after) "
            "AND coalesce(ended_at, :start) >= :start AND instr(:kinds, kind) "
            "AND (:search = '' OR instr(casefold(text || ' ' || robot || ' ' || task), :search))"
        )
        found: list[LogEntry] = []
        for part in "began_at >= :earliest", f"began_at < :earliest AND {entries.LASTING}":
            rows = self._db.execute(
                f"SELECT * FROM entries WHERE {part} AND {wanted} "
                "ORDER BY began_at DESC, number DESC LIMIT :limit",
                values | {"limit": query.limit - len(found)},
            )
            found += map(entry_of, rows)
        return found

    def fact(self, key: str) -> object:
        row = self._db.execute("SELECT value FROM facts WHERE key = ?", (key,)).fetchone()
        return row and json.loads(row[0])

    def kept(self) -> tuple[float, float] | None:
        """Return from when to when it has tracks."""
        [first] = self._db.execute("SELECT min(began_at) FROM clips").fetchone()
        [last] = self._db.execute("SELECT max(began_at) FROM clips").fetchone()
        if first is None:
            return None
        [data] = self._db.execute("SELECT data FROM clips WHERE began_at = ?", (last,)).fetchone()
        return first, last + json.loads(zlib.decompress(data))["times"][-1]

    def replay(self, start: float, end: float) -> str:
        """Return a period as the JSON that the replay's page takes."""
        query = "SELECT site, data FROM clips WHERE began_at BETWEEN ? AND ? ORDER BY began_at"
        rows = self._db.execute(query, (start - clip.LONGEST, end)).fetchall()
        outlines = (
            f'"{site}":{zlib.decompress(outline).decode()}'
            for wanted in {site for site, _ in rows}
            for site, outline in self._db.execute("SELECT * FROM sites WHERE id = ?", (wanted,))
        )
        clips = (zlib.decompress(data).decode() for _, data in rows)
        rest = {
            "format": entries.VERSION,
            "start": start,
            "end": end,
            "kept": self.kept(),
            "entries": list(map(vars, self.entries(LogQuery(start, end)))),
        }
        sites = f'"sites":{{{",".join(outlines)}}}'
        return f'{json.dumps(rest)[:-1]},{sites},"clips":[{",".join(clips)}]}}'

    def copy_to(self, file: Path) -> None:
        """The copy knows that it is one, and needs no journal, so it can be read on any disk."""
        with closing(sqlite3.connect(file)) as copy:
            self._db.backup(copy)
            copy.executescript(
                "PRAGMA journal_mode = DELETE; REPLACE INTO facts VALUES ('copied', 'true')"
            )


@contextmanager
def open_logbook(folder: Path) -> Iterator[LogbookReader]:
    """Read the logbook of a state folder. Every fault of the file is an InputError."""
    file = (folder / entries.FILE).resolve()
    try:
        with closing(sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)) as database:
            database.row_factory = sqlite3.Row
            database.create_function("casefold", 1, str.casefold)
            database.execute("BEGIN")
            refuse_other_format(database, file)
            yield LogbookReader(database)
    except (sqlite3.Error, zlib.error) as error:
        cause = error if file.exists() else "there is no such file"
        raise InputError(f"{file}: cannot be read: {cause}") from None
