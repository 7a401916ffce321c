"""What a robot does or waits for."""

from enum import Enum
from typing import NamedTuple


class Doing(Enum):
    """The kinds of activity, each with the words that the status shows."""

    IDLE = "idle"
    TO_STOP = "going to {}"
    TO_CHARGER = "going to a charger"
    TO_PARKING = "going to a parking place"
    SERVING = "serving {}"
    CHARGING = "charging"
    CLAIMING = "waiting for leave to begin {}"
    BLOCKED = "waiting: an obstacle blocks the way"
    UNHEARD = "waiting: traffic does not answer"
    WAITING = "waiting for {}"
    STOPPED = "stopped: {}"


class Activity(NamedTuple):
    doing: Doing
    subject: str = ""

    @property
    def under_way(self) -> bool:
        return self.doing in (Doing.TO_STOP, Doing.TO_CHARGER, Doing.TO_PARKING)

    def __str__(self) -> str:
        return self.doing.value.format(self.subject)
