"""The time that is left of a step."""

import math
import time


class Deadline:
    """Tells how much of a step's time has been used.

    Without `seconds` there is no deadline, and nothing depends on the clock.
    """

    def __init__(self, seconds: float = math.inf) -> None:
        self.seconds = seconds
        self.begin()

    def __bool__(self) -> bool:
        return self.seconds < math.inf

    def begin(self) -> None:
        self._began = time.perf_counter()

    @property
    def used(self) -> float:
        """As a share of the step."""
        return (time.perf_counter() - self._began) / self.seconds
