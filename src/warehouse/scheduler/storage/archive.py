"""Reads the store's past for clients. No answer takes longer as the store grows."""

import sqlite3
from collections.abc import Mapping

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


class Archive:
    """Answers clients' queries about past tasks, in a time that does not grow with the store."""

    def __init__(self, database: sqlite3.Connection, site: Site) -> None:
        self._db, self._site = database, site

    def _newest(self, table: str) -> int:
        return self._db.execute(f"SELECT max(number) FROM {table}").fetchone()[0] or 0

    def tasks(self, query: Query) -> tuple[list[TaskRecord], int]:
        """And the `after` that continues from them."""
        if unknown := set(query.states).difference(TaskStatus):
            raise InputError(f"{min(unknown)!r} is not one of {', '.join(TaskStatus)}")
        end, limit = self._newest("tasks") + 1, min(max(query.limit, 0) or PAGE, PAGE)
        reach = _SEARCHED + 1 if query.search else end
        if query.newest_first:
            high = min(query.after or end, end)
            low, order = max(high - reach, 0), "DESC"
        else:
            low = max(query.after, 0)
            high, order = min(low + reach, end), "ASC"
        wanted, values = self._searched(query.search)
        rows = []
        for state in set(query.states) or ("",):  # One at a time, each is in order in its index.
            among = "state = :state AND" if state else ""
            rows += self._db.execute(
                f"SELECT * FROM tasks WHERE {among} number > :low AND number < :high AND {wanted} "
                f"ORDER BY number {order} LIMIT :limit",
                {"state": str(state), "low": low, "high": high, "limit": limit, **values},
            ).fetchall()
        rows = sorted(rows, key=lambda row: row[0], reverse=query.newest_first)[:limit]
        if query.search and len(rows) < limit and high > low + 1:
            after = low + 1 if query.newest_first else high - 1
        else:
            after = rows[-1][0] if rows else query.after
        return [schema.from_row(row) for row in rows], after

    def _searched(self, text: str) -> tuple[str, dict[str, str]]:
        if not text:
            return "true", {}
        tests = [f"instr(lower({field}), lower(:text))" for field in ("id", "robot", "reason")]
        values = {"text": text}
        if station := self._site.station_called(text):
            tests.append("instr(stops, :stop)")
            values["stop"] = "[{}, {},".format(*self._site.stations[station])
        return f"({' OR '.join(tests)})", values

    def changes_of(self, task_id: str) -> list[TaskChange]:
        rows = self._db.execute("SELECT * FROM changes WHERE id = ? ORDER BY number", (task_id,))
        return [schema.change_from_row(row) for row in rows]

    def changes(self, after: int) -> tuple[list[TaskChange], int]:
        """And the number of the newest that there is."""
        query = "SELECT * FROM changes WHERE number > ? ORDER BY number LIMIT ?"
        rows = self._db.execute(query, (after, PAGE)).fetchall()
        return [schema.change_from_row(row) for row in rows], self._newest("changes")

    def commands(self, before: int) -> list[LoggedCommand]:
        query = "SELECT * FROM orders WHERE number < ? ORDER BY number DESC LIMIT ?"
        rows = self._db.execute(query, (before or self._newest("orders") + 1, PAGE))
        return [LoggedCommand(**row) for row in rows]

    def history(self, period: str, utc: float) -> History:
        if period not in PERIODS:
            raise InputError(f"{period!r} is not one of {', '.join(PERIODS)}")
        span, count = PERIODS[period]
        starts = [int(utc // span - back) * span for back in reversed(range(count))]
        within, bounds = "span = ? AND start BETWEEN ? AND ?", (span, starts[0], starts[-1])
        rows = self._db.execute(f"SELECT * FROM intervals WHERE {within}", bounds)
        found = {row["start"]: Interval(*row[1:]) for row in rows}
        waits = self._db.execute(
            f"SELECT cell, sum(seconds) FROM waits WHERE {within} GROUP BY cell "
            f"ORDER BY 2 DESC LIMIT {_CELLS}",
            bounds,
        ).fetchall()
        return History(
            span=span,
            intervals=tuple(found.get(start, Interval(start)) for start in starts),
            cells=tuple(cell for cell, _ in waits),
            waits=tuple(seconds for _, seconds in waits),
            now=utc,
        )


def add_waits(database: sqlite3.Connection, waits: Mapping[int, float], utc: float) -> None:
    """Add seconds to cells, and drop those that no period has any more."""
    for span, count in PERIODS.values() if waits else ():
        start = int(utc // span) * span
        database.executemany(
            "INSERT INTO waits VALUES (?, ?, ?, ?) ON CONFLICT (span, start, cell) "
            "DO UPDATE SET seconds = seconds + excluded.seconds",
            [(span, start, cell, seconds) for cell, seconds in waits.items()],
        )
        old = span, start - span * count
        database.execute("DELETE FROM waits WHERE span = ? AND start <= ?", old)
