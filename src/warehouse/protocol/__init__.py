"""What the scheduler, traffic, robots and clients tell each other.

Each record has a message of the same name and fields in `warehouse_msgs`. A message states its
sender's whole position and is sent again from time to time, so any may be lost, late or repeated.
None holds a time, so clocks need not agree. An `int` cell is the index `row * width + col`, and
-1 is no cell.
"""

from warehouse.protocol.orders import Controls, EmergencyStop, HeldStops, Order, Removal
from warehouse.protocol.scheduling import (
    AT_STOP,
    HELD_UP,
    UNDER_WAY,
    DistanceReport,
    Doing,
    RobotStatus,
    TaskList,
)
from warehouse.protocol.tasks import FINISHED, OPEN, Progress, State, Stop, Task
from warehouse.protocol.traffic import (
    HOPELESS,
    Closures,
    Grant,
    Holding,
    PotentialField,
    Tolls,
    TrafficState,
    Turn,
    Wish,
)

__all__ = [
    "AT_STOP",
    "Closures",
    "Controls",
    "DistanceReport",
    "Doing",
    "EmergencyStop",
    "FINISHED",
    "Grant",
    "HELD_UP",
    "HOPELESS",
    "HeldStops",
    "Holding",
    "OPEN",
    "Order",
    "PotentialField",
    "Progress",
    "Removal",
    "RobotStatus",
    "State",
    "Stop",
    "Task",
    "TaskList",
    "Tolls",
    "TrafficState",
    "Turn",
    "UNDER_WAY",
    "Wish",
]
