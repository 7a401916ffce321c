"""Turns the fleet's states, as they come, into the logbook's entries and clips."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import cast

from warehouse import __version__
from warehouse.protocol import HELD_UP, ActivityKind, OperatorCommand
from warehouse.protocol.state import Alert, AlertLevel, FleetState
from warehouse.scheduler.logbook.clip import Clip
from warehouse.scheduler.logbook.command_log import CommandLog
from warehouse.scheduler.logbook.entries import EntryKind, LogEntry
from warehouse.scheduler.logbook.writer import LogbookWriter
from warehouse.scheduler.storage.store import Store
from warehouse.settings.tree import Settings
from warehouse.site.outline import outline
from warehouse.site.site import Site

_FRAME, _WRITE = 0.9, 3.0
"""Seconds between two frames at least, and on the wall clock between two writes of a clip."""
_RETURN = 5.0
"""Seconds within which an alert or a wait that comes back is still the same."""
_LONG_WAIT = 15.0
"""Seconds after which a wait is an entry. The clips have the shorter ones."""
_FROZEN = 10.0
_RESTORED = "the server was restored from a backup, which has nothing of this time"
_WAITING = *HELD_UP, ActivityKind.QUEUEING


def _of_alert(alert: Alert) -> LogEntry:
    about = alert.robot, alert.task, alert.device
    return LogEntry(EntryKind.ALERT, alert.text, alert.level, *about)


class _Spells:
    """Gives an entry its beginning and its end, from the times at which it is said to hold."""

    def __init__(self, writer: LogbookWriter, shortest: float = 0.0) -> None:
        self._writer, self._shortest = writer, shortest
        self._recent: dict[tuple[str, ...], LogEntry] = {}
        self._left: dict[tuple[str, ...], float] = {}
        """When each of those that have ended was first missed."""
        self._stored: set[LogEntry] = set()

    def resume(self, unended: Iterable[LogEntry], last_seen: float, utc: float) -> None:
        """Those of an earlier run end with it, unless they still hold."""
        for entry in unended:
            entry.ended_at = max(last_seen, entry.began_at)
            self._recent[entry.subject], self._left[entry.subject] = entry, utc
            self._stored.add(entry)
            self._writer.save(entry)

    def note(self, holding: Iterable[LogEntry], utc: float) -> None:
        present = {entry.subject: entry for entry in holding}
        for subject in present.keys() - self._recent.keys():
            self._recent[subject] = present[subject]
            present[subject].began_at = utc
        for subject, entry in list(self._recent.items()):
            if subject in present:
                returns = self._left.pop(subject, None) is not None
                entry.ended_at = None
                if utc - entry.began_at >= self._shortest and entry not in self._stored:
                    self._stored.add(entry)
                elif not returns:
                    continue
            elif subject not in self._left:
                entry.ended_at, self._left[subject] = max(utc, entry.began_at), utc
            else:
                if abs(utc - self._left[subject]) > _RETURN:
                    del self._left[subject]
                    self._stored.discard(self._recent.pop(subject))
                continue
            if entry in self._stored:
                self._writer.save(entry)


class Recorder:
    """Keeps the logbook of a running scheduler."""

    def __init__(self, folder: Path, store: Store, site: Site, settings: Settings) -> None:
        self._writer = writer = LogbookWriter(folder, settings.scheduler)
        writer.facts |= {"version": __version__, "settings": asdict(settings)}
        self._commands = CommandLog(store, writer)
        self._alerts, self._waits = _Spells(writer), _Spells(writer, _LONG_WAIT)
        self._runs = cast(dict[str, tuple[str, float]], writer.facts.setdefault("runs", {}))
        """For each node: its present run, and when that was last heard."""
        self._last: tuple[float, float] | None = None
        """The last state's time, by the fleet's clock and by the monotonic one."""
        self._framed = self._written = -math.inf
        self.set_site(site)

    @property
    def fault(self) -> str:
        return self._writer.fault

    def set_site(self, site: Site) -> None:
        self._site, self._site_id = site, self._writer.add_site(outline(site))
        self._clip: Clip | None = None

    def tell(self, kind: EntryKind, text: str, utc: float) -> None:
        """Note something that has just happened."""
        self._writer.save(LogEntry(kind, text, began_at=utc, ended_at=utc))

    def on_state(
        self,
        state: FleetState,
        failures: Iterable[Alert],
        runs: Mapping[str, str],
        utc: float,
        wall: float,
    ) -> None:
        """`failures` has an alert for each failed task, of which the state shows only a few.

        `runs` has, for each node that is heard, a text that changes when that node is restarted.
        """
        if not self._last:
            self._begin(utc)
        elif wall - self._last[1] > _FROZEN:
            self._gap(EntryKind.ALERT, "the scheduler did not run", self._last[0], utc)
        self._last = utc, wall
        self._note_runs(runs, utc)
        self._commands.catch_up()
        shown = (alert for alert in state.alerts if OperatorCommand.DISMISS not in alert.remedies)
        self._alerts.note(map(_of_alert, (*shown, *failures)), utc)
        waits = (
            LogEntry(EntryKind.WAIT, f"{r.name} is {r.activity}", robot=r.name, task=r.task)
            for r in state.robots
            if r.doing in _WAITING
        )
        self._waits.note(waits, utc)
        if abs(utc - self._framed) >= _FRAME:
            self._film(state, utc)
        self._writer.facts |= {"seen": utc, "closed": False}
        if wall - self._written >= _WRITE:
            self._written = wall
            self._writer.write(utc)
        elif self._writer.has_news and not self.fault:
            self._writer.write(utc, with_clips=False)

    def _begin(self, utc: float) -> None:
        writer = self._writer
        if isinstance(seen := writer.facts.get("seen"), float):
            for spells, kind in (self._alerts, EntryKind.ALERT), (self._waits, EntryKind.WAIT):
                spells.resume((entry for entry in writer.unended if entry.kind is kind), seen, utc)
            if writer.facts.get("closed"):
                self.tell(EntryKind.RESTART, "the scheduler was shut down", seen)
            elif writer.facts.get("copied"):
                self._gap(EntryKind.RESTART, _RESTORED, seen, utc)
                self._runs.clear()
            else:
                self._gap(EntryKind.ALERT, "the scheduler ended without shutting down", seen, utc)
        writer.facts["copied"] = False
        self.tell(EntryKind.RESTART, f"the scheduler started, in version {__version__}", utc)

    def _gap(self, kind: EntryKind, text: str, start: float, end: float, robot: str = "") -> None:
        level = AlertLevel.FAULT if kind is EntryKind.ALERT else AlertLevel.WARNING
        entry = LogEntry(kind, text, level, robot, began_at=min(start, end), ended_at=end)
        self._writer.save(entry)

    def _note_runs(self, runs: Mapping[str, str], utc: float) -> None:
        for name, run in runs.items():
            before, heard = self._runs.get(name, (run, utc))
            if before != run:
                robot = name if name.isidentifier() else ""
                self._gap(EntryKind.RESTART, f"{name} ended, and started again", heard, utc, robot)
            self._runs[name] = run, utc

    def _film(self, state: FleetState, utc: float) -> None:
        if not (self._clip and self._clip.takes(state, utc)):
            self._clip = Clip(self._site, self._site_id, state, utc)
        self._clip.add(state, utc)
        self._writer.save_clip(self._clip)
        self._framed = utc

    def close(self, failure: BaseException | None = None) -> None:
        if self._last:
            if failure:
                text = f"the scheduler crashed: {failure!r}"
                self._gap(EntryKind.ALERT, text, self._last[0], self._last[0])
            self._commands.catch_up()
            self._writer.facts["closed"] = not failure
            self._writer.write(self._last[0])
        self._writer.close()
