"""Reads the store's past for clients. No answer takes longer as the store grows."""

import json
import math
import sqlite3
from collections.abc import Callable, Mapping
from functools import lru_cache

from warehouse.errors import InputError
from warehouse.protocol import TaskStatus
from warehouse.protocol.logs import PERIODS, History, Interval, LoggedCommand, Query
from warehouse.protocol.state import TaskChange
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.storage import schema
from warehouse.site.site import Site

PAGE = 500
_SEARCHED = 20_000
_CELLS = 300
_INTERVALS = 100
_EARLIEST = -1e11
"""Seconds since 1970, before any date that ISO 8601 can name."""
_WAITS_KEPT = {300: 86_400, 1800: 7 * 86_400, 21_600: 90 * 86_400}
"""For the length of each stored interval: the seconds for which its waits are kept."""


class Archive:
    """Answers clients' queries about past tasks, in a time that does not grow with the store."""

    def __init__(self, database: sqlite3.Connection, site: Site) -> None:
        self._db, self._site = database, site
        self._places = lru_cache(_SEARCHED)(self._name_places)

    def newest(self, table: str) -> int:
        """Return the number of a table's last row."""
        return self._db.execute(f"SELECT max(number) FROM {table}").fetchone()[0] or 0

    def tasks(
        self, query: Query, wait_of: Callable[[str], str] = lambda _: ""
    ) -> tuple[list[TaskRecord], int]:
        """Return a page of tasks, and the cursor of the next.

        A search also reads what a task waits for, which `wait_of` tells by its id.
        """
        if unknown := set(query.states).difference(TaskStatus):
            raise InputError(f"{min(unknown)!r} is not one of {', '.join(TaskStatus)}")
        end, limit = self.newest("tasks") + 1, min(max(query.limit, 0) or PAGE, PAGE)
        reach = _SEARCHED + 1 if query.search else end
        if query.newest_first:
            high = min(query.after or end, end)
            low, order = max(high - reach, 0), "DESC"
        else:
            low = max(query.after, 0)
            high, order = min(low + reach, end), "ASC"
        wanted = self._searched(query.search.casefold(), wait_of)
        rows = []
        for state in set(query.states) or ("",):  # One at a time, each is in order in its index.
            among = "state = :state AND" if state else ""
            rows += self._db.execute(
                f"SELECT * FROM tasks WHERE {among} number > :low AND number < :high AND {wanted} "
                f"ORDER BY number {order} LIMIT :limit",
                {"state": str(state), "low": low, "high": high, "limit": limit},
            ).fetchall()
        rows = sorted(rows, key=lambda row: row[0], reverse=query.newest_first)[:limit]
        if query.search and len(rows) < limit and high > low + 1:
            after = low + 1 if query.newest_first else high - 1
        else:
            after = rows[-1][0] if rows else query.after
        return [schema.from_row(row) for row in rows], after

    def _searched(self, text: str, wait_of: Callable[[str], str]) -> str:
        """Return the condition for the tasks that show this text."""

        def shows(task_id: str, stops: str, words: str) -> bool:
            parts = task_id, words, self._places(stops), wait_of(task_id)
            return text in "\n".join(parts).casefold()

        if not text:
            return "true"
        self._db.create_function("shows", 3, shows)
        load = "'load ' || rtrim(rtrim(round(load, 2), '0'), '.')"
        columns = (
            *("state", "robot", "reason", "only", "needs", "data"),
            f"CASE WHEN load THEN {load} ELSE '' END",
            "CASE WHEN priority THEN 'priority ' || priority ELSE '' END",
        )
        return f"shows(id, stops, {' || char(10) || '.join(columns)})"

    def _name_places(self, stops: str) -> str:
        """Return a task's stops as the console names them, and then their groups."""
        site, names, groups = self._site, [], []
        for stop in map(schema.stop_of, json.loads(stops)):
            groups += [stop.group] * bool(stop.group)
            level = site.level_of(stop.cell)
            x, y, *_ = level.to_own(stop.pose or site.floor.centre(stop.cell))
            point = f"({x:.1f}, {y:.1f})" + f" on {level.name}" * bool(level.name)
            names.append(stop.station_on(site) or stop.station or point)
        return "\n".join([" → ".join(names), *groups])

    def changes_of(self, task_id: str) -> list[TaskChange]:
        rows = self._db.execute("SELECT * FROM changes WHERE id = ? ORDER BY number", (task_id,))
        return [schema.change_from_row(row) for row in rows]

    def changes(self, after: int) -> tuple[list[TaskChange], int]:
        """And the number of the newest that there is."""
        query = "SELECT * FROM changes WHERE number > ? ORDER BY number LIMIT ?"
        rows = self._db.execute(query, (after, PAGE)).fetchall()
        return [schema.change_from_row(row) for row in rows], self.newest("changes")

    def commands(self, before: int) -> list[LoggedCommand]:
        query = "SELECT * FROM orders WHERE number < ? ORDER BY number DESC LIMIT ?"
        rows = self._db.execute(query, (before or self.newest("orders") + 1, PAGE))
        return [LoggedCommand(**row) for row in rows]

    def commands_after(self, number: int) -> list[LoggedCommand]:
        query = "SELECT * FROM orders WHERE number > ? ORDER BY number LIMIT ?"
        return [LoggedCommand(**row) for row in self._db.execute(query, (number, 4 * PAGE))]

    def history(self, period: str, utc: float) -> History:
        """Sum up one of the `PERIODS` that end now."""
        if period not in PERIODS:
            raise InputError(f"{period!r} is not one of {', '.join(PERIODS)}")
        span, count = PERIODS[period]
        return self._history(span, span, int(utc // span - count + 1) * span, count, utc)

    def history_between(self, start: float, end: float, utc: float) -> History:
        """Sum up any period, which is widened to whole intervals."""
        if not _EARLIEST < start < (end := min(end, utc)):
            raise InputError("the period must begin before it ends, and in the past")
        fine = (span for span in _WAITS_KEPT if span * _INTERVALS >= end - start)
        stored = next(fine, max(_WAITS_KEPT))
        span = stored * math.ceil((end - start) / stored / _INTERVALS)
        first = int(start // stored) * stored
        return self._history(stored, span, first, math.ceil((end - first) / span), utc)

    def _history(self, stored: int, span: int, first: int, count: int, utc: float) -> History:
        """Each of `count` intervals of `span` seconds sums up stored ones of `stored` seconds."""
        end, within = first + count * span, "span = ? AND start >= ? AND start < ?"
        rows = self._db.execute(
            f"SELECT start - (start - {first}) % {span}, sum(done), sum(failed), sum(cancelled), "
            f"sum(late), sum(seconds) FROM intervals WHERE {within} GROUP BY 1",
            (stored, first, end),
        )
        found = {row[0]: Interval(*row) for row in rows}
        kept = (n for n, seconds in _WAITS_KEPT.items() if n >= stored and first > utc - seconds)
        stored = next(kept, max(_WAITS_KEPT))
        waits = self._db.execute(
            f"SELECT cell, sum(seconds) FROM waits WHERE {within} GROUP BY cell "
            f"ORDER BY 2 DESC LIMIT {_CELLS}",
            (stored, first // stored * stored, end),
        ).fetchall()
        return History(
            span=span,
            intervals=tuple(found.get(at, Interval(at)) for at in range(first, end, span)),
            cells=tuple(cell for cell, _ in waits),
            waits=tuple(seconds for _, seconds in waits),
            now=min(utc, end),
        )


def add_waits(database: sqlite3.Connection, waits: Mapping[int, float], utc: float) -> None:
    """Add seconds to cells, and drop those that are too old."""
    for span, kept in _WAITS_KEPT.items() if waits else ():
        start = int(utc // span) * span
        database.executemany(
            "INSERT INTO waits VALUES (?, ?, ?, ?) ON CONFLICT (span, start, cell) "
            "DO UPDATE SET seconds = seconds + excluded.seconds",
            [(span, start, cell, seconds) for cell, seconds in waits.items()],
        )
        old = span, start - span - kept
        database.execute("DELETE FROM waits WHERE span = ? AND start <= ?", old)
