"""How often a vehicle is told the same, and when it has failed too often."""

import math
from collections import deque

_LONGEST = 32.0
"""Seconds. A vehicle sends its state every 30 s unasked."""
_SETBACKS, _WINDOW, _PAUSE = 3, 120.0, 10.0
"""After so many failed orders in so many seconds, a vehicle gets no other for so many."""


class Backoff:
    """Spaces the repeats of an instant action. A vehicle lists each until its next order."""

    def __init__(self) -> None:
        self.sent, self.since, self._repeats = -math.inf, math.inf, 0
        """When it was last sent, and when first."""

    def pause(self, first: float) -> float:
        """The first three follow at the same pace, since any may be lost."""
        return min(first * 2 ** min(max(self._repeats - 2, 0), 10), max(first, _LONGEST))

    def take(self, first: float, now: float) -> bool:
        """Return whether it is due, and if so count it as sent."""
        if now - self.sent < self.pause(first):
            return False
        self.sent, self.since, self._repeats = now, min(self.since, now), self._repeats + 1
        return True

    def reset(self) -> None:
        self.since, self._repeats = math.inf, 0


class Setbacks:
    """Turns orders that fail again and again into a fault."""

    def __init__(self) -> None:
        self._times, self._cause = deque[float](maxlen=_SETBACKS), ""

    def note(self, cause: str, now: float) -> None:
        self._times.append(now)
        self._cause = cause

    def cause(self, now: float) -> str:
        """That of the last one, if there have lately been too many."""
        return self._cause * (len(self._times) == _SETBACKS and now - self._times[0] < _WINDOW)

    def pauses(self, now: float) -> bool:
        return bool(self.cause(now)) and now - self._times[-1] < _PAUSE
