"""The command timeout of simulated bases."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

from warehouse.settings.section import Section, setting

_Base = TypeVar("_Base", bound=Hashable)


@dataclass(frozen=True)
class WatchdogOptions(Section):
    """Says after how long without a command a simulated base stops."""

    watchdog: float = setting(
        0.5, "Seconds without a command until a base stops; 0 for never", "[0, inf)"
    )


class Watchdog(Generic[_Base]):
    """Finds the bases that have driven for `seconds` on one command. With 0 it finds none."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._driving: dict[_Base, float] = {}

    def on_command(self, base: _Base, speed: float, turn_rate: float, now: float) -> None:
        if self._seconds and (speed or turn_rate):
            self._driving[base] = now
        else:
            self._driving.pop(base, None)

    def expired(self, now: float) -> list[_Base]:
        """Return the bases that must be stopped now, each only once."""
        late = [base for base, heard in self._driving.items() if now - heard > self._seconds]
        for base in late:
            del self._driving[base]
        return late
