"""Why a robot cannot work, and why its safety node holds the base."""

from dataclasses import dataclass
from enum import Enum

from warehouse.words import Word


class StopReason(Word):
    """Names why the safety node stops the base. The words go out on `safety_reason`."""

    NONE = ""
    EMERGENCY_STOP = "emergency stop"
    STALE_SCAN = "no fresh scan"
    STALE_POSE = "no fresh pose"
    STALE_COMMAND = "no fresh command"
    OBSTACLE = "obstacle in the way"
    BLIND = "the lidar does not look that way"
    COARSE = "the lidar would see an obstacle too late"


HALTS = (
    *(StopReason.EMERGENCY_STOP, StopReason.STALE_SCAN),
    *(StopReason.STALE_POSE, StopReason.STALE_COMMAND),
)
"""The reasons that hold whatever the command is, and whichever program drives."""


class FaultCause(Enum):
    """Names the kinds of fault, each by the words that the status shows."""

    STALE_SCAN = "no fresh scan"
    STALE_POSE = "no fresh pose"
    BLIND = "its lidar does not see the walls of the map: it may be covered"
    ADRIFT = "lost: its odometry jumped; give its pose with `fleet locate`"
    JUMPED = "lost: its pose jumped"
    MISFIT = "lost: its scan does not fit the map"
    OFF_MAP = "lost: it stands on no free cell of the map"
    NO_LEVEL = "lost: {}; give its pose and level with `fleet locate`"
    NO_MAP = "waiting for the server's map"
    NO_SAFETY = "its safety node is silent"
    HELD = "its safety node holds it: {}"
    STALLED = "its base does not follow its commands"
    VEHICLE = "{}"
    NAV2 = "its Nav2 {}"
    NOT_UNDOCKED = "it cannot undock: {}"
    REFUSED = "refused: {}"
    DAMAGED = "a file of its state cannot be used: {}"
    JOURNAL = "its journal cannot be written: {}"


@dataclass(frozen=True)
class Fault:
    """Says why a robot cannot work at present."""

    cause: FaultCause
    detail: str = ""

    @staticmethod
    def unwritten(error: OSError) -> "Fault":
        return Fault(FaultCause.JOURNAL, str(error.strerror))

    @property
    def lost(self) -> bool:
        """The robot does not know where it is."""
        return self.cause in (
            FaultCause.ADRIFT,
            FaultCause.JUMPED,
            FaultCause.MISFIT,
            FaultCause.OFF_MAP,
        )

    def __str__(self) -> str:
        return self.cause.value.format(self.detail)
