"""When the simulator may take its next tick. Times here are wall time, in seconds."""

from collections.abc import Iterable

PATIENCE = 30.0
"""A process that is quiet for this long is not waited for, until it is heard again."""
_BACKLOG = 1.0
"""The most time that is made up for after a hold-up."""
SLACK = 0.5
"""How long a tick at a fixed rate waits for a process, quiet or not, by default."""


class Pace:
    """Decides when the simulator may take its next tick.

    `interval` is the time between ticks; at 0 each tick waits only for the processes. At a fixed
    rate, a process that has not finished a tick after `slack` seconds is left behind until it
    catches up. With None it is waited for as long as it is alive.
    """

    def __init__(
        self, processes: Iterable[str], interval: float, slack: float | None = SLACK
    ) -> None:
        self._interval, self._slack = interval, slack if interval else None
        self._unheard = set(processes)
        self._done = dict.fromkeys(self._unheard, -1)
        self._heard = dict.fromkeys(self._unheard, 0.0)
        self._ticked = -1
        self._due = 0.0

    @property
    def all_heard(self) -> bool:
        return not self._unheard

    def on_ack(self, process: str, nanoseconds: int, now: float) -> None:
        if process in self._done:
            self._unheard.discard(process)
            if self._slack is None or nanoseconds != self._done[process]:
                self._heard[process] = now
            self._done[process] = nanoseconds

    def on_tick(self, nanoseconds: int, now: float) -> None:
        self._ticked = nanoseconds
        self._due = max(self._due, now - _BACKLOG if self._due else now) + self._interval

    def may_tick(self, now: float) -> bool:
        patience = self._slack or PATIENCE
        return now >= self._due and all(
            done >= self._ticked or now - self._heard[process] > patience
            for process, done in self._done.items()
        )
