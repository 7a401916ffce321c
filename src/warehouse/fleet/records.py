"""A task's life cycle, and what makes a task acceptable."""

import math
from dataclasses import dataclass

from warehouse.errors import InputError
from warehouse.protocol import State, Task
from warehouse.protocol.state import TaskState

MAX_ID = 200
MAX_STOPS = 1000
MAX_DWELL = 86_400.0


@dataclass
class Record:
    """All that is stored of a task."""

    task: Task
    only: str = ""
    """The one robot that may do it, if any."""
    state: State = State.QUEUED
    robot: str = ""
    """While the task is open, no other robot can begin it."""
    withdrawn: int = 0
    """The revision of the robot's list that first left it out; 0 while it is listed."""
    begun: bool = False
    stops_done: int = 0
    tried: tuple[str, ...] = ()
    """Robots that have given it up."""
    reason: str = ""

    @property
    def id(self) -> str:
        return self.task.id

    @property
    def on_board(self) -> bool:
        """The robot has been at the pick-up, and not at the last stop."""
        stops = len(self.task.stops)
        return self.begun and self.stops_done < stops and (stops > 1 or self.task.load > 0)

    def explain(self, cause: str) -> str:
        """The reason for an early end, with what it leaves on the robot."""
        if not self.on_board:
            return cause
        load = f"its load of {self.task.load:g}" if self.task.load else "any load"
        served = f"{self.stops_done} of {len(self.task.stops)} stops"
        return f"{cause}; {load} is on board {self.robot} after {served}"

    def view(self) -> TaskState:
        task = self.task
        return TaskState(
            id=task.id,
            state=self.state.value,
            robot=self.robot,
            stops=task.stops,
            stops_done=self.stops_done,
            priority=task.priority,
            load=task.load,
            reason=self.reason,
        )


def check(task: Task) -> None:
    """Refuse a task that is malformed on any map."""
    if not 0 < len(task.id) <= MAX_ID or not task.id.isprintable():
        raise InputError(f"task {task.id[:40]!r}: an id is 1 to {MAX_ID} printable characters")
    numbers = [task.priority, *(number for stop in task.stops for number in stop.cell)]
    if not 0 < len(task.stops) <= MAX_STOPS:
        fault = f"it must have 1 to {MAX_STOPS} stops"
    elif not all(0 <= stop.dwell <= MAX_DWELL for stop in task.stops):
        fault = f"a dwell time must be 0 to {MAX_DWELL:g} seconds"
    elif not 0 <= task.load < math.inf:
        fault = "its load must be a number, 0 or more"
    elif any(abs(number) >= 2**31 for number in numbers):
        fault = "its priority, columns and rows must fit in 32 bits"
    else:
        return
    raise InputError(f"task {task.id}: {fault}")
