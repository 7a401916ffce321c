"""Copies the store's commands into the logbook, in words. An upload becomes one entry."""

from warehouse.protocol.logs import LoggedCommand
from warehouse.scheduler.logbook.entries import EntryKind, LogEntry
from warehouse.scheduler.logbook.writer import LogbookWriter
from warehouse.scheduler.storage.store import Store

_WORDS = {
    "add": "added task {}",
    "cancel": "cancelled task {}",
    "confirm": "confirmed the stop of task {}",
    "dismiss": "dismissed the failure of task {}",
    "pause": "paused the fleet",
    "resume": "resumed the fleet",
    "stop": "gave {} an emergency stop",
    "clear": "cleared the emergency stop of {}",
    "retire": "took {} out of service",
    "reinstate": "put {} back in service",
    "remove": "declared that {} is off the floor",
    "unload": "unloaded {}",
    "locate": "told {} where it stands",
    "close": "closed the cells {}",
    "open": "opened the cells {}",
    "stock": "corrected the stock of {}",
    "release": "took {} from the fleet",
    "reclaim": "gave {} back to the fleet",
}
_OF_ALL = {
    "stop": "gave all robots an emergency stop",
    "clear": "cleared the emergency stop of all robots",
    "dismiss": "dismissed all failed tasks",
}
_OF_TASKS = "add", "cancel", "confirm", "dismiss"
_OF_ROBOTS = "stop", "clear", "retire", "reinstate", "remove", "unload", "locate"
_UPLOAD = 30.0
"""Seconds within which the tasks that one user adds make one entry, if no command is between."""


def _entry(command: LoggedCommand) -> LogEntry:
    order, subject = command.order, command.subject
    words = _WORDS.get(order, f"ordered {order} {{}}").format(subject)
    words = words if subject else _OF_ALL.get(order, words)
    if command.futile:
        words = f"ordered {f'{order} {subject}'.strip()} in vain: {command.futile}"
    return LogEntry(
        EntryKind.COMMAND,
        f"{command.by or 'a ROS client'} {words}",
        robot=subject.partition(":")[0] if order in _OF_ROBOTS else "",
        task=subject if order in _OF_TASKS else "",
        began_at=command.at,
        ended_at=command.at,
    )


class CommandLog:
    """Follows the store's log of commands, so that none is missed or repeated after a restart."""

    def __init__(self, store: Store, writer: LogbookWriter) -> None:
        self._store, self._writer = store, writer
        self._upload: tuple[LoggedCommand, LogEntry, int] | None = None
        """Its first command, its entry, and the number of its tasks."""
        copied = writer.facts.get("commands")
        newest = store.archive.newest("orders")  # Less, if the store was replaced by an older one.
        self._copied = min(copied, newest) if isinstance(copied, int) else 0

    def catch_up(self) -> None:
        for command in self._store.archive.commands_after(self._copied):
            if command.order == "add":
                self._writer.save(self._added(command))
            else:
                self._upload = None
                self._writer.save(_entry(command))
            self._copied = command.number
        self._writer.facts["commands"] = self._copied

    def _added(self, command: LoggedCommand) -> LogEntry:
        if self._upload:
            first, entry, count = self._upload
            if command.by == first.by and 0 <= command.at - first.at < _UPLOAD:
                self._upload = first, entry, count + 1
                tasks = f"{count + 1} tasks, from {first.subject} to {command.subject}"
                entry.text, entry.task = f"{first.by} added {tasks}", ""
                return entry
        self._upload = command, _entry(command), 1
        return self._upload[1]
