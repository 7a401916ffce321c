"""What the scheduler, traffic, robots and clients tell each other.

Each record has a message with the same fields in `warehouse_msgs`, and `ros.wire.convert` lists
the few whose names differ. A message states its sender's whole position and is sent again from
time to time, so any may be lost, late or repeated. None holds a time, so clocks need not agree.
An `int` cell is the index `row * width + col`, and -1 is no cell.
"""

from warehouse.protocol.commands import Controls, EmergencyStop, HeldStops, OperatorCommand, Removal
from warehouse.protocol.devices import DeviceMode, DeviceRequest, DeviceState, DeviceStatus
from warehouse.protocol.scheduling import (
    AT_STOP,
    HELD_UP,
    UNDER_WAY,
    ActivityKind,
    DistanceReport,
    PlannedStop,
    RobotStatus,
    TaskList,
)
from warehouse.protocol.tasks import FINISHED, OPEN, Progress, Stop, Task, TaskStatus
from warehouse.protocol.traffic import (
    HOPELESS,
    Closures,
    EdgeWeights,
    Grant,
    Holding,
    LiftInstruction,
    PotentialField,
    QueueInstruction,
    ReservationRequest,
    TrafficState,
)

__all__ = [
    "AT_STOP",
    "ActivityKind",
    "Closures",
    "Controls",
    "DeviceMode",
    "DeviceRequest",
    "DeviceState",
    "DeviceStatus",
    "DistanceReport",
    "EdgeWeights",
    "EmergencyStop",
    "FINISHED",
    "Grant",
    "HELD_UP",
    "HOPELESS",
    "HeldStops",
    "Holding",
    "LiftInstruction",
    "OPEN",
    "OperatorCommand",
    "PlannedStop",
    "PotentialField",
    "Progress",
    "QueueInstruction",
    "Removal",
    "ReservationRequest",
    "RobotStatus",
    "Stop",
    "Task",
    "TaskList",
    "TaskStatus",
    "TrafficState",
    "UNDER_WAY",
]
