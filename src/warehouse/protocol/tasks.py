"""A task, and how far it has come."""

from dataclasses import dataclass, field

from warehouse.site.grid.floor import Floor, Point
from warehouse.words import Word


class TaskStatus(Word):
    """Names the states of a task that clients see."""

    QUEUED = "queued"
    ASSIGNED = "assigned"
    ACTIVE = "active"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = TaskStatus.QUEUED, TaskStatus.ASSIGNED, TaskStatus.ACTIVE
FINISHED = TaskStatus.DONE, TaskStatus.FAILED, TaskStatus.CANCELLED


@dataclass(frozen=True)
class Stop:
    """Says where one stop of a task is, on the grid, and what the robot does there."""

    col: int
    row: int
    dwell: float = 0.0
    """Seconds to stand there."""
    confirm: bool = False
    """After the dwell and the action, the robot stays until the stop is confirmed."""
    action: str = ""
    """What the robot's own handler is to do after the dwell."""
    pose: tuple[float, ...] = field(default=(), compare=False)
    """x and y in metres, and perhaps a yaw; with none, the cell's centre. It does not count for
    equality, so that a request that an earlier release has stored is still the same task."""

    @property
    def cell(self) -> tuple[int, int]:
        return self.col, self.row

    def point(self, floor: Floor) -> Point:
        return (self.pose[0], self.pose[1]) if self.pose else floor.centre(self.cell)

    @property
    def takes_time(self) -> bool:
        return bool(self.dwell or self.confirm or self.action)


@dataclass(frozen=True)
class Task:
    """Describes one piece of work: stops that a single robot serves in order."""

    id: str
    stops: tuple[Stop, ...]
    priority: int = 0
    """Higher goes first."""
    load: float = 0.0
    """On board from the first stop to the last, in the unit of the robots' capacity."""
    robot: str = ""
    """The one robot that may do it, if any."""
    release: str = ""
    due: str = ""
    """Both as `times.normalise` gives them, so that a repeated request is the same task."""
    needs: str = ""
    """The skills that its robot must have, as `hardware.listed` gives them."""

    @property
    def carries(self) -> bool:
        """Something is on board between its first stop and the end of its last."""
        return len(self.stops) > 1 or self.load > 0

    @property
    def is_go_to(self) -> bool:
        """It only sends a robot somewhere, so little is lost if it is given up."""
        return not self.carries and not any(stop.takes_time for stop in self.stops)


@dataclass(frozen=True)
class Progress:
    """Tells how far a robot has come with a task that it has begun, or why it gave it up."""

    task_id: str
    stops_done: int
    failure: str = ""
    retry: bool = False
    """The failure is this robot's own, and no stop was served: another robot may succeed."""
    begun: bool = False
    """With a failure: the first stop had been begun, so the load may be on board."""
    acting: bool = False
    """The next stop's action has been called, and has not answered."""
    awaiting: bool = False
    """The next stop is served but for its confirmation."""

    @property
    def started(self) -> bool:
        return self.begun or self.stops_done > 0 or not self.failure
