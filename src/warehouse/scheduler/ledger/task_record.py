"""What the scheduler stores of a task, and what makes a task acceptable."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from warehouse.errors import InputError
from warehouse.protocol import FINISHED, Task, TaskStatus
from warehouse.protocol.state import TaskChange, TaskState

MAX_ID = 200
MAX_STOPS = 1000
MAX_DWELL = 86_400.0


class TaskStage(Enum):
    """Names where a task is between the scheduler and a robot. `lifecycle.py` moves it on."""

    UNOWNED = auto()
    LISTED = auto()
    """It is on its owner's list."""
    WITHDRAWN = auto()
    """It is off the list, but the owner may have begun it before it heard so."""
    BEGUN = auto()
    """The owner has reached the first stop, so no other robot can take over."""
    AWAITING = auto()
    """The owner stands at a stop until that is confirmed."""
    ENDED = auto()


@dataclass
class TaskRecord:
    """Holds all that is stored of a task: its content, its owner and its progress."""

    task: Task
    state: TaskStatus = TaskStatus.QUEUED
    robot: str = ""
    """While the task is open, no other robot can begin it."""
    withdrawn: int = 0
    """The revision of the robot's list that first left it out; 0 while it is listed."""
    begun: bool = False
    stops_done: int = 0
    tried: tuple[str, ...] = ()
    """Robots that have given it up."""
    reason: str = ""
    awaiting: bool = False
    """The robot stands at the next stop until that is confirmed."""
    confirmed: int = 0
    """The number of the last stop that was."""
    unloaded: bool = False
    release_at: float = 0.0
    due_at: float = 0.0
    created_at: float = 0.0
    ended_at: float = 0.0
    """These four in seconds since 1970, or 0."""
    sequence: tuple[int, ...] = ()
    slot: int = 0
    """Both as `Progress` has them."""

    @property
    def id(self) -> str:
        return self.task.id

    @property
    def stage(self) -> TaskStage:
        if self.state in FINISHED:
            return TaskStage.ENDED
        if self.begun:
            return TaskStage.AWAITING if self.awaiting else TaskStage.BEGUN
        if not self.robot:
            return TaskStage.UNOWNED
        return TaskStage.WITHDRAWN if self.withdrawn else TaskStage.LISTED

    @property
    def served(self) -> list[int]:
        """The indexes of the stops that were served, in that order."""
        return self.task.order(self.sequence)[: self.stops_done]

    def left(self, heading_for: int = -1) -> list[int]:
        """Return the indexes of the other stops, the next one first.

        `heading_for` is the one to which its robot says that it is going.
        """
        task, first = self.task, self.sequence
        if task.any_order and task.may_follow(self.served, heading_for):
            first = (*first, heading_for)
        return task.order(first)[self.stops_done :]

    def become(self, after: "TaskRecord") -> None:
        """Take the outcome of a transition. Those that hold this record see it at once."""
        vars(self).update(vars(after))

    @property
    def on_board(self) -> bool:
        """The robot has been at the pick-up, and neither at the last stop nor unloaded."""
        delivered = self.stops_done == len(self.task.stops)
        return self.begun and self.task.carries and not delivered and not self.unloaded

    def explain(self, cause: str) -> str:
        """The reason for an early end, with what it leaves on the robot."""
        if not self.on_board:
            return cause
        load = f"its load of {self.task.load:g}" if self.task.load else "any load"
        served = f"{self.stops_done} of {len(self.task.stops)} stops"
        return f"{cause}; {load} is on board {self.robot} after {served}"

    def view(self, utc: float, wait: str = "", heading_for: int = -1) -> TaskState:
        """`wait` is what the task waits for at present, and `heading_for` is as for `left`."""
        task, counts = (
            self.task,
            self.due_at and self.state not in (TaskStatus.CANCELLED, TaskStatus.FAILED),
        )
        return TaskState(
            id=task.id,
            state=self.state.value,
            robot=self.robot,
            stops=task.stops,
            stops_done=self.stops_done,
            priority=task.priority,
            load=task.load,
            reason="; ".join(filter(None, (self.reason, wait))),
            required_robot=task.robot,
            release_at=self.release_at,
            due_at=self.due_at,
            created_at=self.created_at,
            ended_at=self.ended_at,
            late=round(max((self.ended_at or utc) - self.due_at, 0.0), 1) if counts else 0.0,
            awaiting_confirmation=self.awaiting,
            on_board=self.on_board,
            needs=task.needs,
            any_order=task.any_order,
            after=task.after,
            data=task.data,
            sequence=(*self.served, *self.left(heading_for)) if task.any_order else (),
            slot=self.slot,
        )

    def change(self, utc: float) -> TaskChange:
        return TaskChange(
            id=self.id,
            at=utc,
            state=self.state.value,
            robot=self.robot,
            stops_done=self.stops_done,
            awaiting_confirmation=self.awaiting,
            on_board=self.on_board,
            reason=self.reason,
        )


def check(task: Task) -> None:
    """Refuse a task that is malformed on any map."""
    if not 0 < len(task.id) <= MAX_ID or not task.id.isprintable():
        raise InputError(f"task {task.id[:40]!r}: an id is 1 to {MAX_ID} printable characters")
    numbers = [task.priority, *(number for stop in task.stops for number in stop.cell)]
    names = [task.robot, task.needs, *(stop.action for stop in task.stops)]
    if not 0 < len(task.stops) <= MAX_STOPS:
        fault = f"it must have 1 to {MAX_STOPS} stops"
    elif not all(0 <= stop.dwell <= MAX_DWELL for stop in task.stops):
        fault = f"a dwell time must be 0 to {MAX_DWELL:g} seconds"
    elif len(task.after) > MAX_STOPS or not all(0 < len(name) <= MAX_ID for name in task.after):
        fault = f"after must list the ids of at most {MAX_STOPS} tasks"
    elif not 0 <= task.load < math.inf:
        fault = "its load must be a number, 0 or more"
    elif not all(len(name) <= MAX_ID and name.isprintable() for name in names):
        fault = (
            f"the name of a robot, a skill or an action is at most {MAX_ID} printable characters"
        )
    elif not all(
        len(s.pose) in (0, 2, 3) and all(abs(n) < 1e7 for n in s.pose) for s in task.stops
    ):
        fault = "a pose is x and y in metres, and perhaps a yaw"
    elif any(abs(number) >= 2**31 for number in numbers):
        fault = "its priority, columns and rows must fit in 32 bits"
    else:
        return
    raise InputError(f"task {task.id}: {fault}")
