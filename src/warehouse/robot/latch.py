"""An emergency stop that holds until it is cleared, also across restarts."""

import logging
from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.protocol import Controls, EmergencyStop

_FORMAT = 1


@dataclass(frozen=True)
class _Stored:
    stops: list[str]


class Latch:
    """The stop of all robots and the robot's own stop are engaged and cleared apart."""

    def __init__(self, robot: str, file: Path | None) -> None:
        self._robot, self._file = robot, file
        self._stops = self._load(file) if file else set()
        self._stored = True
        self._controls = Controls(-1)

    @property
    def engaged(self) -> bool:
        """By a message to the robots, or by the scheduler's record of one."""
        return bool(self._stops) or self._controls.stop_all or self._robot in self._controls.stopped

    def on_controls(self, controls: Controls) -> None:
        """An old message may stop the robot, but only a newer one lifts a stop."""
        before, after = self._ordered(self._controls), self._ordered(controls)
        if controls.revision >= self._controls.revision:
            self._controls = controls
            for name in before - after:  # The operator has cleared it.
                self.apply(EmergencyStop(name, False))
        elif after > before:
            self._controls = controls

    def _ordered(self, controls: Controls) -> set[str]:
        """The stops that concern this robot, named as in `EmergencyStop`."""
        return ({""} if controls.stop_all else set()) | ({self._robot} & set(controls.stopped))

    def apply(self, stop: EmergencyStop) -> None:
        if stop.robot in ("", self._robot) and stop.engaged != (stop.robot in self._stops):
            self._stops ^= {stop.robot}
            self._stored = False

    def _load(self, file: Path) -> set[str]:
        """A file that cannot be understood counts as a stop of this robot."""
        try:
            stored = read_durable(file, _FORMAT, _Stored)
            return set(stored.stops) & {"", self._robot} if stored else set()
        except InputError:
            logging.warning("%s cannot be read, so the emergency stop is engaged", file)
            return {self._robot}

    def store(self) -> None:
        """Apart from `apply`, so that the base can be braked before the disk is waited for."""
        if self._stored or not self._file:
            return
        self._stored = True
        try:
            write_durably(self._file, _FORMAT, _Stored(sorted(self._stops)))
        except OSError as error:  # The process must live on, to keep the base stopped.
            logging.warning("the emergency stop will not outlast a restart: %s", error)
