"""A task, and how far it has come."""

from dataclasses import dataclass

from warehouse.words import Word


class State(Word):
    """Where a task is in its life."""

    QUEUED = "queued"
    ASSIGNED = "assigned"
    ACTIVE = "active"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = State.QUEUED, State.ASSIGNED, State.ACTIVE
FINISHED = State.DONE, State.FAILED, State.CANCELLED


@dataclass(frozen=True)
class Stop:
    """A cell at which a task is served."""

    col: int
    row: int
    dwell: float = 0.0
    """Seconds to stand there."""

    @property
    def cell(self) -> tuple[int, int]:
        return self.col, self.row


@dataclass(frozen=True)
class Task:
    """Stops that one robot serves in order."""

    id: str
    stops: tuple[Stop, ...]
    priority: int = 0
    """Higher goes first."""
    load: float = 0.0
    """On board from the first stop to the last, in the unit of the robots' capacity."""


@dataclass(frozen=True)
class Progress:
    """A task that a robot has begun at its first stop, or has given up."""

    task_id: str
    stops_done: int
    failure: str = ""
    retry: bool = False
    """The failure is this robot's own, and no stop was served: another robot may succeed."""
