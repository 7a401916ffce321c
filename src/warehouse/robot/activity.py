"""What a robot does or waits for."""

from typing import NamedTuple

from warehouse.protocol import Doing

_WORDS = {
    Doing.IDLE: "idle",
    Doing.TO_STOP: "going to {}",
    Doing.TO_CHARGER: "going to a charger",
    Doing.TO_PARKING: "going to a parking place",
    Doing.SERVING: "serving {}",
    Doing.ACTING: "performing {}",
    Doing.CONFIRMING: "waiting for confirmation of {}",
    Doing.CHARGING: "charging",
    Doing.QUEUEING: "waiting for its turn at {}",
    Doing.CLAIMING: "waiting for leave to begin {}",
    Doing.BLOCKED: "waiting: {}",
    Doing.UNHEARD: "waiting: traffic does not answer",
    Doing.WAITING: "waiting for {}",
    Doing.STOPPED: "stopped: {}",
}


class Activity(NamedTuple):
    doing: Doing
    subject: str = ""

    def __str__(self) -> str:
        return _WORDS[self.doing].format(self.subject)
