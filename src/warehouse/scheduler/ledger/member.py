"""One robot, as the scheduler knows it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields

from warehouse.protocol import Holding, RobotStatus, Stop, TaskList
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.site.grid.floor import NOWHERE


@dataclass
class StoredMember:
    """Holds what is stored of a robot across a restart of the scheduler.

    The tasks that it owns are not among it, since they follow from the tasks' records.
    """

    name: str
    session: int = 0
    absences: int = 0
    listed: list[str] = field(default_factory=list)
    """Its tasks in order, without those that are being withdrawn."""
    rest: int = NOWHERE
    charge: bool = False
    depleted: bool = False
    """It has a charger, and takes no work until it is charged."""
    revision: int = -1
    """Of its last list that allowed for all it had done; -1 in a store of before version 5."""


_STORED = tuple(entry.name for entry in fields(StoredMember))


@dataclass
class FleetMember(StoredMember):
    """Holds all that the scheduler knows of one robot: its status, cells, tasks and list."""

    owned: dict[str, TaskRecord] = field(default_factory=dict)
    holding: Holding | None = None
    status: RobotStatus | None = None
    sound: float = -math.inf
    """When its last status without a fault came."""
    task_list: TaskList | None = None
    heard: bool = False
    """A status has come. Before that it gets no list, which would hide what it knows."""
    recall: int = 0
    """While it is asked what the store has missed: the revision after which that is."""
    left_on_board: dict[str, TaskRecord] = field(default_factory=dict)
    """Tasks that ended early, whose loads it carries until it is unloaded."""

    def stored(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in _STORED}

    def on_holding(self, holding: Holding) -> None:
        """Take traffic's word of the robot. The status of an earlier session no longer counts."""
        if holding.session != self.session:
            self.status = None
        self.holding, self.session, self.absences = holding, holding.session, holding.absences

    def on_unlisted(self) -> None:
        """Traffic does not know the robot."""
        self.holding = None

    def on_status(self, status: RobotStatus) -> None:
        """A list that was written before the first status is dropped, as it was never sent."""
        if not self.heard:
            self.task_list = None
        self.status, self.heard = status, True

    def note_sound(self, now: float) -> None:
        self.sound = now

    def ask_to_recall(self, after: int) -> None:
        """Its next list asks what it has done since that revision; with 0, it no longer asks."""
        self.recall = after

    def give_list(self, task_list: TaskList) -> None:
        self.task_list = task_list
        if not task_list.recall:
            self.revision = task_list.revision if self.heard else self.revision
            self.listed = [task.id for task in task_list.tasks]

    def send_to(self, place: int, charge: bool = False) -> None:
        """Give it a parking place, or a charger."""
        self.rest, self.charge = place, charge

    def set_depleted(self, depleted: bool) -> None:
        self.depleted = depleted

    def release_place(self) -> None:
        """Take its parking place or charger away."""
        self.rest, self.charge, self.depleted = NOWHERE, False, False

    @property
    def silent(self) -> bool:
        return self.holding is None or self.holding.silent

    @property
    def cell(self) -> int:
        if self.status and self.status.cell != NOWHERE:
            return self.status.cell
        return self.holding.cells[0] if self.holding and self.holding.cells else NOWHERE

    @property
    def node(self) -> int:
        """Of its type's roadmap."""
        return self.status.node if self.status and self.status.node != NOWHERE else self.cell

    @property
    def battery(self) -> float:
        return self.status.battery if self.status and self.status.battery >= 0 else -1.0

    @property
    def room(self) -> float:
        """The heaviest load that it can take; negative if left loads fill its slots."""
        if not self.slots:
            return -1.0
        capacity = self.status.capacity if self.status else math.inf
        return capacity - sum(record.task.load for record in self.left_on_board.values())

    @property
    def slots(self) -> int:
        """Those that no left load fills. A robot of one takes tasks beside such a load."""
        slots = self.status.slots if self.status else 1
        return max(slots - len(self.left_on_board), 0) if slots > 1 else 1

    @property
    def pools(self) -> bool:
        """It carries several tasks at once."""
        return self.status is not None and self.status.slots > 1

    @property
    def current(self) -> TaskRecord | None:
        """The task that it is serving or driving to, or else one that it has begun."""
        record = self.owned.get(self.status.task_id) if self.status else None
        if record and self.is_on(record):
            return record
        return next((record for record in self.owned.values() if record.begun), None)

    def heading_for(self, record: TaskRecord) -> int:
        """Return the index of the task's stop that it is serving or driving to, or -1."""
        return self.status.stop if self.status and self.status.task_id == record.id else -1

    def next_stop(self, record: TaskRecord) -> Stop:
        """Of one of its open tasks."""
        return record.task.stops[record.left(self.heading_for(record))[0]]

    def is_on(self, record: TaskRecord) -> bool:
        """It has begun the task, or is driving to it."""
        if record.robot != self.name:
            return False
        driving = self.status is not None and self.status.task_id == record.id
        return record.begun or (driving and not record.withdrawn)
