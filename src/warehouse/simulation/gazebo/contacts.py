"""Counts the touches that the robots' contact sensors report."""

import math
from collections.abc import Callable, Iterable

_APART = 1.0
"""Seconds without a report after which two models that touch have touched anew."""


class Contacts:
    """Counts each touch that the robots' contact sensors report once, and tells `warn` of it."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._last: dict[frozenset[str], float] = {}
        self.count = 0

    def note(self, collisions: Iterable[tuple[str, str]], now: float) -> None:
        """Take pairs of `model::link::collision` that touch now.

        Two robots that meet both report it, and that is one contact.
        """
        pairs = {frozenset(name.split("::")[0] for name in pair) for pair in collisions}
        new = [pair for pair in pairs if now - self._last.get(pair, -math.inf) > _APART]
        self._last.update(dict.fromkeys(pairs, now))
        self.count += len(new)
        for pair in new:
            self._warn(f"contact between {' and '.join(sorted(pair))}")
