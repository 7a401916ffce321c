"""Counts the touches that the robots' contact sensors report."""

import math
from collections.abc import Iterable

_APART = 1.0
"""Seconds without a report after which two models that touch have touched anew."""


class Contacts:
    """Counts the bumpers' reports, each touch once."""

    def __init__(self) -> None:
        self._last: dict[frozenset[str], float] = {}
        self.count = 0

    def note(self, collisions: Iterable[tuple[str, str]], now: float) -> list[frozenset[str]]:
        """Take pairs of `model::link::collision`; return the pairs of models that are new.

        Two robots that meet both report it, and that is one contact.
        """
        pairs = {frozenset(name.split("::")[0] for name in pair) for pair in collisions}
        new = [pair for pair in pairs if now - self._last.get(pair, -math.inf) > _APART]
        self._last.update(dict.fromkeys(pairs, now))
        self.count += len(new)
        return new
