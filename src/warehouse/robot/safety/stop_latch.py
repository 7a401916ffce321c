"""An emergency stop that holds until it is cleared, also across restarts."""

import logging
from dataclasses import dataclass
from pathlib import Path

from warehouse.durable import read_durable, write_durably
from warehouse.errors import InputError
from warehouse.protocol import Controls, EmergencyStop, HeldStops

_FORMAT = 2
_REPEAT = 1.0


@dataclass(frozen=True)
class _Stored:
    stops: list[str]
    ordered: tuple[str, ...] = ()
    """Those of them that the scheduler had on record, in `Controls` of this revision."""
    revision: int = -1


class StopLatch:
    """Holds an emergency stop until it is cleared, also across restarts.

    The stop of all robots and the robot's own stop are engaged and cleared apart.
    """

    def __init__(self, robot: str, file: Path | None) -> None:
        self._robot, self._file = robot, file
        self._loaded = self._load(file) if file else _Stored([])
        self._stops = set(self._loaded.stops) & {"", robot}
        self._stored = True
        self._controls = Controls(-1)
        self._none_held = HeldStops(robot)
        self._told = self._none_held, 0.0

    @property
    def engaged(self) -> bool:
        """By a message to the robots, or by the scheduler's record of one."""
        return bool(self._stops) or self._controls.stop_all or self._robot in self._controls.stopped

    def report(self, now: float) -> HeldStops | None:
        """For the scheduler: once a second while a stop is held, and once after it."""
        ordered, (before, told) = self._ordered(self._controls), self._told
        stops = self._stops | ordered
        if not stops and before == self._none_held:
            return None
        revision = self._controls.revision if ordered else self._loaded.revision
        held = HeldStops(self._robot, "" in stops, self._robot in stops, revision if stops else -1)
        if held == before and not (stops and abs(now - told) >= _REPEAT):
            return None
        self._told = held, now
        return held

    def on_controls(self, controls: Controls) -> None:
        """An old message may stop the robot, but only a newer one lifts a stop."""
        before, after = self._ordered(self._controls), self._ordered(controls)
        if controls.revision > self._loaded.revision:  # It may have been cleared meanwhile.
            before, self._loaded = before.union(self._loaded.ordered), _Stored([])
        if controls.revision >= self._controls.revision:
            self._controls = controls
            for name in before - after:  # The operator has cleared it.
                self.apply(EmergencyStop(name, False))
        elif after > before:
            self._controls = controls
        self._stored &= before == self._ordered(self._controls)

    def _ordered(self, controls: Controls) -> set[str]:
        """The stops that concern this robot, named as in `EmergencyStop`."""
        return ({""} if controls.stop_all else set()) | ({self._robot} & set(controls.stopped))

    def apply(self, stop: EmergencyStop) -> None:
        if stop.robot in ("", self._robot) and stop.engaged != (stop.robot in self._stops):
            self._stops ^= {stop.robot}
            self._stored = False

    def _load(self, file: Path) -> _Stored:
        """A file that cannot be understood counts as a stop of this robot."""
        try:
            return read_durable(file, _FORMAT, _Stored) or _Stored([])
        except InputError:
            logging.warning("%s cannot be read, so the emergency stop is engaged", file)
            return _Stored([self._robot])

    def store(self) -> None:
        """Apart from `apply`, so that the base can be braked before the disk is waited for."""
        if self._stored or not self._file:
            return
        self._stored = True
        ordered = tuple(sorted(self._ordered(self._controls)))
        revision = self._controls.revision if ordered else -1
        stored = _Stored(sorted(self._stops.union(ordered)), ordered, revision)
        try:
            write_durably(self._file, _FORMAT, stored)
        except OSError as error:  # The process must live on, to keep the base stopped.
            logging.warning("the emergency stop will not outlast a restart: %s", error)
