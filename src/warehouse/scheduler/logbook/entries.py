"""The logbook's entries, and the file that holds them."""

from dataclasses import dataclass

from warehouse.protocol.state import AlertLevel
from warehouse.words import Word

FILE = "logbook.sqlite"
VERSION = 1
APPLICATION_ID = int.from_bytes(b"WRHL", "big")
BRIEF = 3600.0
"""Seconds. An entry that lasts longer has an index of its own, so a period is found by time."""
LASTING = f"(ended_at IS NULL OR ended_at > began_at + {BRIEF})"
SCHEMA = f"""
CREATE TABLE entries (
    number INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, text TEXT NOT NULL,
    level TEXT NOT NULL, robot TEXT NOT NULL, task TEXT NOT NULL, device TEXT NOT NULL,
    began_at REAL NOT NULL, ended_at REAL);
CREATE INDEX entries_by_time ON entries (began_at);
CREATE INDEX lasting_entries ON entries (began_at) WHERE {LASTING};
CREATE TABLE clips (
    number INTEGER PRIMARY KEY, began_at REAL NOT NULL UNIQUE, site TEXT NOT NULL,
    data BLOB NOT NULL);
CREATE INDEX clips_by_site ON clips (site);
CREATE TABLE sites (id TEXT PRIMARY KEY, outline BLOB NOT NULL);
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {VERSION};
"""


class EntryKind(Word):
    """Names what an entry of the logbook tells of."""

    ALERT = "alert"
    RESTART = "restart"
    COMMAND = "command"
    WAIT = "wait"


@dataclass(eq=False)
class LogEntry:
    """Tells of one thing that happened, or that held for a time."""

    kind: EntryKind
    text: str
    level: AlertLevel = AlertLevel.NOTICE
    robot: str = ""
    task: str = ""
    device: str = ""
    began_at: float = 0.0
    ended_at: float | None = None
    """Both in seconds since 1970. It is None while the entry holds."""
    number: int | None = None
    """None until it is stored."""

    @property
    def subject(self) -> tuple[str, ...]:
        """Two entries with the same subject tell of the same thing."""
        return self.kind, self.text, self.robot, self.task, self.device
