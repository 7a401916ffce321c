"""What a robot does or waits for."""

from typing import NamedTuple

from warehouse.protocol import ActivityKind

_WORDS = {
    ActivityKind.IDLE: "idle",
    ActivityKind.TO_STOP: "going to {}",
    ActivityKind.TO_CHARGER: "going to a charger",
    ActivityKind.TO_PARKING: "going to a parking place",
    ActivityKind.SERVING: "serving {}",
    ActivityKind.ACTING: "performing {}",
    ActivityKind.CONFIRMING: "waiting for confirmation of {}",
    ActivityKind.CHARGING: "charging",
    ActivityKind.QUEUEING: "waiting for its turn at {}",
    ActivityKind.CLAIMING: "waiting for leave to begin {}",
    ActivityKind.BLOCKED: "waiting: {}",
    ActivityKind.UNHEARD: "waiting: traffic does not answer",
    ActivityKind.WAITING: "waiting for {}",
    ActivityKind.STOPPED: "stopped: {}",
    ActivityKind.RIDING: "riding {}",
    ActivityKind.DOCKING: "docking",
    ActivityKind.UNDOCKING: "undocking",
    ActivityKind.NOT_DOCKED: "cannot dock: {}",
}


class Activity(NamedTuple):
    """Says what a robot does or waits for, and where or for whom."""

    doing: ActivityKind
    subject: str = ""

    def __str__(self) -> str:
        return _WORDS[self.doing].format(self.subject)
