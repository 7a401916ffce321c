"""Decides which of a robot's reports the server takes, when robots have keys. No ROS here."""

import math
from dataclasses import replace

from warehouse.errors import InputError
from warehouse.protocol import (
    DistanceReport,
    EmergencyStop,
    HeldStops,
    ReservationRequest,
    RobotStatus,
    TrafficState,
)

Screened = ReservationRequest | RobotStatus | DistanceReport | HeldStops | EmergencyStop
BELIEVED = 60.0
"""Seconds for which a robot's memory counts, from when a scheduler can first have heard it."""
_LAST_REVISION = 2**53
"""The scheduler counts on from the highest revision that it hears, in 64 bits."""


class Screen:
    """Lets a robot speak only for itself, and never end a stop.

    A scheduler that has lost its store learns tasks and stops from what the robots remember. That
    reaches beyond one robot, so it passes only when the robot and that scheduler have just met.
    """

    def __init__(self) -> None:
        self._scheduler = ""
        self._sessions: dict[str, int] = {}
        """Of the robots that traffic has admitted."""
        self._met: dict[str, float] = {}

    def on_scheduler(self, run: str) -> None:
        """`run` is new at each of its starts."""
        if run != self._scheduler:
            self._scheduler, self._met = run, {}

    def on_traffic(self, state: TrafficState) -> None:
        self._sessions = {holding.robot: holding.session for holding in state.robots}
        self._met = {name: at for name, at in self._met.items() if name in self._sessions}

    def passed(self, sender: str, report: Screened, now: float) -> Screened:
        """What to pass on of a report that came with the sender's key. Raises InputError."""
        if report.robot != sender:
            raise InputError(f"{sender} speaks for {report.robot[:100] or 'all robots'!r}")
        if isinstance(report, EmergencyStop) and not report.engaged:
            raise InputError(f"{sender} would clear its own emergency stop")
        if isinstance(report, RobotStatus | HeldStops) and report.revision > _LAST_REVISION:
            raise InputError(f"{sender} names a revision that no scheduler has given out")
        believed = now < self._met.get(sender, math.inf) + BELIEVED
        if isinstance(report, HeldStops) and not believed:
            return replace(report, revision=-1)  # It is then shown, and stops no other robot.
        if isinstance(report, RobotStatus):
            if (report.recalled or report.finished) and not believed:
                raise InputError(
                    f"{sender} tells of tasks from its journal long after it joined; "
                    "if it is to be believed, restart the server"
                )
            if report.session == self._sessions.get(sender):
                self._met.setdefault(sender, now)
        return report
