"""The fleet as clients see it. Each class has a message of the same name, which explains it."""

from dataclasses import dataclass

from warehouse.protocol.devices import DeviceStatus
from warehouse.protocol.tasks import Stop
from warehouse.words import Word

SECOND_SERVER = "another server runs on this ROS domain"
"""How the fault begins, and the refusal of a task for it."""


@dataclass(frozen=True)
class TaskState:
    """Shows clients a task as it is now, with the reason for any wait or failure."""

    id: str
    state: str
    """The word of a `State`."""
    robot: str = ""
    stops: tuple[Stop, ...] = ()
    stops_done: int = 0
    priority: int = 0
    load: float = 0.0
    reason: str = ""
    required_robot: str = ""
    release_at: float = 0.0
    due_at: float = 0.0
    created_at: float = 0.0
    ended_at: float = 0.0
    late: float = 0.0
    awaiting_confirmation: bool = False
    on_board: bool = False
    needs: str = ""
    any_order: bool = False
    after: tuple[str, ...] = ()
    data: str = ""
    sequence: tuple[int, ...] = ()
    slot: int = 0

    @property
    def left(self) -> list[int]:
        """The indexes of the stops that are yet to be served, the next one first."""
        return list(self.sequence or range(len(self.stops)))[self.stops_done :]


@dataclass(frozen=True)
class TaskChange:
    """Shows clients one numbered change in a task's life."""

    id: str
    at: float
    state: str
    robot: str = ""
    stops_done: int = 0
    awaiting_confirmation: bool = False
    on_board: bool = False
    reason: str = ""
    number: int = 0


@dataclass(frozen=True)
class RobotState:
    """Shows clients a robot as it is now: its pose, battery, task and any fault."""

    name: str
    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    battery: float = -1.0
    task: str = ""
    activity: str = ""
    fault: str = ""
    silent: bool = False
    carrying: str = ""
    load: float = 0.0
    out_of_service: bool = False
    stopped: bool = False
    charging: bool = False
    left_on_board: tuple[str, ...] = ()
    doing: str = ""
    cells: tuple[int, ...] = ()
    stop_unconfirmed: bool = False
    type: str = ""
    radius: float = 0.0
    footprint: tuple[float, ...] = ()
    skills: tuple[str, ...] = ()
    slots: int = 1
    on_board: tuple[str, ...] = ()
    level: str = ""


@dataclass(frozen=True)
class StationGroup:
    """Shows clients a name for several stations, of which any will do."""

    name: str
    stations: tuple[str, ...]


@dataclass(frozen=True)
class LevelFrame:
    """Shows clients where one level's map lies on the grid that covers all levels."""

    name: str
    frame: tuple[float, ...]
    extent: tuple[float, ...]


@dataclass(frozen=True)
class StationStock:
    """Shows clients a station that holds only so many loads, with those that lie there or come."""

    station: str
    holds: int
    loads: int = 0
    booked: int = 0


class AlertLevel(Word):
    """Says how grave an alert is. The gravest comes first."""

    FAULT = "fault"
    WARNING = "warning"
    NOTICE = "notice"


@dataclass(frozen=True)
class Alert:
    """Tells the operator of something that needs attention, and which commands may mend it."""

    text: str
    level: AlertLevel = AlertLevel.WARNING
    remedies: tuple[str, ...] = ()
    robot: str = ""
    task: str = ""
    since: float = 0.0
    device: str = ""


@dataclass(frozen=True)
class FleetState:
    """Shows clients the whole fleet at one moment: its counts, robots, open tasks and alerts."""

    queued: int = 0
    assigned: int = 0
    active: int = 0
    done: int = 0
    failed: int = 0
    cancelled: int = 0
    distance_reports: int = 0
    throughput: float = 0.0
    robots: tuple[RobotState, ...] = ()
    tasks: tuple[TaskState, ...] = ()
    recent: tuple[TaskState, ...] = ()
    paused: bool = False
    stop_all: bool = False
    closed: tuple[int, ...] = ()
    fault: str = ""
    warnings: tuple[str, ...] = ()
    alerts: tuple[Alert, ...] = ()
    stock: tuple[StationStock, ...] = ()
    devices: tuple[DeviceStatus, ...] = ()
    clock: float = 0.0
