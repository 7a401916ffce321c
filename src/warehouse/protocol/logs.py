"""What the scheduler keeps of the past, and how a client asks for it.

Each class but `Query` and `Receipt` has a message of the same name, which explains it.
"""

from dataclasses import dataclass
from typing import NamedTuple

EXPIRED = "the request came too late, and was not carried out"
PERIODS = {"hour": (300, 12), "shift": (1800, 16), "week": (21_600, 28)}
"""The seconds of each period's intervals, and their number."""


@dataclass(frozen=True)
class LoggedCommand:
    """Records who gave which command, to what, and when."""

    order: str
    subject: str = ""
    by: str = ""
    at: float = 0.0
    number: int = 0
    futile: str = ""


@dataclass(frozen=True)
class Interval:
    """Counts the tasks that ended in one stretch of the history."""

    start: float
    done: int = 0
    failed: int = 0
    cancelled: int = 0
    late: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class History:
    """Sums up a period: the tasks that ended, and the cells on which robots waited."""

    span: float
    intervals: tuple[Interval, ...]
    cells: tuple[int, ...]
    waits: tuple[float, ...]
    now: float


@dataclass(frozen=True)
class Query:
    """Asks for a page of tasks. `ListTasks.srv` explains the fields."""

    states: tuple[str, ...] = ()
    after: int = 0
    newest_first: bool = False
    search: str = ""
    limit: int = 0


class Receipt(NamedTuple):
    """Answers one submitted task. If it has no refusal, the task is on disk."""

    id: str
    refusal: str
    known: bool
    warning: str = ""
    """Of a trial: why the task would fail."""
