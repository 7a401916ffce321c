"""When a command is sent: a base that stands need not be told so at every tick."""

import math

REPEAT_STOP = 0.5
"""A stop is sent at every tick for this many seconds, and from then on once in this time."""


class Repeats:
    """Decides when a command must be repeated, since a base at rest need not hear every one."""

    def __init__(self) -> None:
        self._moved = self._sent = -math.inf

    def is_due(self, command: tuple[float, float], now: float) -> bool:
        if any(command):
            self._moved = now
        if due := now - self._moved < REPEAT_STOP or abs(now - self._sent) >= REPEAT_STOP - 1e-6:
            self._sent = now
        return due
