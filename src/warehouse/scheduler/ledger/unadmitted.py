"""Robots that are heard, but that traffic has not admitted: unplaced, refused, or namesakes."""

from warehouse.protocol import RobotStatus

_MEMORY = 5.0


class UnadmittedRobots:
    """Keeps the robots that report but that traffic has not admitted, so that they are shown."""

    def __init__(self) -> None:
        self._heard: dict[str, tuple[RobotStatus, float]] = {}

    def on_status(self, status: RobotStatus, now: float) -> None:
        self._heard[status.robot] = status, now

    def on_admitted(self, status: RobotStatus) -> None:
        if status.robot in self._heard and self._heard[status.robot][0].session in (
            0,
            status.session,
        ):
            del self._heard[status.robot]

    def faulty(self, now: float) -> dict[str, RobotStatus]:
        """One without a fault is about to be admitted."""
        self._heard = {name: at for name, at in self._heard.items() if now - at[1] < _MEMORY}
        return {name: status for name, (status, _) in self._heard.items() if status.fault}
