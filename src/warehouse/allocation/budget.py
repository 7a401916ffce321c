"""How long a search may go on."""

import time
from dataclasses import dataclass


@dataclass
class Budget:
    """Limits a search to a number of steps, or to the steps that fit before a deadline."""

    steps: int
    deadline: float | None = None
    """On the clock of `time.monotonic`."""

    def share(self, fraction: float) -> "Budget":
        """Take a part of what is left."""
        steps = round(self.steps * fraction)
        self.steps -= steps
        if self.deadline is None:
            return Budget(steps)
        now = time.monotonic()
        return Budget(steps, now + fraction * (self.deadline - now))

    def spend(self, steps: int) -> int:
        """Take up to this many steps; 0 once the budget is used up."""
        if self.deadline is not None:
            return steps if time.monotonic() < self.deadline else 0
        steps = min(steps, self.steps)
        self.steps -= steps
        return steps
