"""Between the scheduler and the robots."""

from dataclasses import dataclass

from warehouse.protocol.tasks import Progress, Task


@dataclass(frozen=True)
class TaskList:
    """Scheduler to robot. A robot finishes a task that it has begun, listed or not."""

    robot: str
    revision: int
    """Rises with every change, also across restarts of the scheduler."""
    absences: int
    """The latest `Holding.absences` that the scheduler has acted on."""
    tasks: tuple[Task, ...] = ()
    begun: tuple[Progress, ...] = ()
    """What the scheduler knows of these tasks, for a robot that has lost its journal."""
    closed: tuple[str, ...] = ()
    """Tasks in the robot's `progress` that it must now drop and forget."""
    rest: int = -1
    """Where to go when no task is left."""
    charge: bool = False
    """`rest` is a charger: once there, do not give way."""


@dataclass(frozen=True)
class RobotStatus:
    """Robot to scheduler."""

    robot: str
    session: int
    """Random, and new at each start of the robot's node."""
    sequence: int
    revision: int
    """Of the task list that the robot works from; 0 before the first."""
    cell: int
    x: float
    y: float
    yaw: float
    task_id: str = ""
    """The task that it is driving to or serving."""
    progress: tuple[Progress, ...] = ()
    battery: float = -1.0
    """From 0 to 1; negative if the base reports none."""
    capacity: float = 0.0
    fault: str = ""
    """Why it can take no work: it is lost, refused, or has no sensor data."""
    activity: str = ""
    """What it does or waits for, in words."""


@dataclass(frozen=True)
class DistanceReport:
    """Robot to scheduler: D_i(s_i, s_j) of the learning rule, in cells."""

    robot: str
    session: int
    sequence: int
    start: int
    end: int
    distance: float
