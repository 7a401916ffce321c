"""Between the scheduler and the robots."""

from dataclasses import dataclass

from warehouse.protocol.tasks import Progress, Task
from warehouse.words import Word


class ActivityKind(Word):
    """Names what a robot can be doing or waiting for."""

    IDLE = "idle"
    TO_STOP = "to_stop"
    TO_CHARGER = "to_charger"
    TO_PARKING = "to_parking"
    SERVING = "serving"
    ACTING = "acting"
    CONFIRMING = "confirming"
    CHARGING = "charging"
    QUEUEING = "queueing"
    CLAIMING = "claiming"
    BLOCKED = "blocked"
    UNHEARD = "unheard"
    WAITING = "waiting"
    STOPPED = "stopped"
    RIDING = "riding"
    DOCKING = "docking"
    UNDOCKING = "undocking"
    NOT_DOCKED = "not_docked"


UNDER_WAY = ActivityKind.TO_STOP, ActivityKind.TO_CHARGER, ActivityKind.TO_PARKING
AT_STOP = ActivityKind.SERVING, ActivityKind.ACTING, ActivityKind.CONFIRMING
HELD_UP = (
    *(ActivityKind.BLOCKED, ActivityKind.UNHEARD, ActivityKind.WAITING),
    *(ActivityKind.STOPPED, ActivityKind.NOT_DOCKED),
)


@dataclass(frozen=True)
class PlannedStop:
    """Names one stop of a robot's itinerary, by its index among its task's."""

    task_id: str
    stop: int


@dataclass(frozen=True)
class TaskList:
    """Tells a robot which tasks to do, in order, and where to charge or park.

    A robot finishes a task that it has begun, listed or not.
    """

    robot: str
    revision: int
    """Rises with every change, also across restarts of the scheduler."""
    absences: int
    """The latest `Holding.absences` that the scheduler has acted on."""
    tasks: tuple[Task, ...] = ()
    begun: tuple[Progress, ...] = ()
    """What the scheduler knows of these tasks, for a robot that has lost its journal."""
    closed: tuple[str, ...] = ()
    """Tasks in the robot's `progress` that it must now forget."""
    rest: int = -1
    """Where to go when no task is left."""
    charge: bool = False
    """`rest` is a charger: once there, do not give way."""
    dropped: tuple[str, ...] = ()
    """Begun tasks that it must give up. It reports how far each came, until that is `closed`."""
    confirmed: tuple[Progress, ...] = ()
    """Tasks, each with the number of stops that count as confirmed."""
    site: int = 0
    """The `digest` of the site whose cells these are; 0 for any."""
    counted: tuple[str, ...] = ()
    """Ended tasks whose loads are known to be on board. They are closed when they are unloaded."""
    recall: int = 0
    """If not 0, the store knows nothing after this revision, and the robot is to report it."""
    itinerary: tuple[PlannedStop, ...] = ()
    """The order in which to serve the stops. Where it says nothing, tasks are done in turn."""
    deferred: tuple[str, ...] = ()
    """Begun tasks that it must leave aside for now."""


@dataclass(frozen=True)
class RobotStatus:
    """Tells the scheduler where a robot is, what it does, and how far its tasks have come."""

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
    doing: ActivityKind = ActivityKind.IDLE
    dwell_left: float = 0.0
    """Seconds, while it is serving."""
    waiting_for: str = ""
    """While it is held up: another robot's name, or words."""
    stop_unconfirmed: bool = False
    """It is a bought vehicle that has not said that it is paused, so it may be driving."""
    recalled: tuple[Task, ...] = ()
    """The tasks of `progress`, while its list has a `recall`."""
    finished: tuple[Progress, ...] = ()
    """Likewise, how far it came with the tasks that were closed after that revision."""
    robot_type: str = ""
    """As `RobotType.text`; if empty, that of the server's own settings."""
    node: int = -1
    """Of its roadmap, if that is not the grid. `cell` is then the free cell nearest to it."""
    unhandled: bool = False
    """It has a handler for no action but those in `actions`."""
    actions: tuple[str, ...] = ()
    stop: int = 0
    """The index of the stop of `task_id` that it is driving to or serving."""
    slots: int = 1
    level: str = ""
    """In whose frame the pose is. During a ride, both are those at which it entered the lift."""


@dataclass(frozen=True)
class DistanceReport:
    """Tells the scheduler how many cells a robot drove on one leg: D_i(s_i, s_j) of the paper."""

    robot: str
    session: int
    sequence: int
    start: int
    end: int
    distance: float
