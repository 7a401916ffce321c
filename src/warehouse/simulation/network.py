"""A network between the logic of nodes in one process, which loses, delays and repeats."""

import heapq
import random
from collections.abc import Iterator
from itertools import count
from typing import Generic, TypeVar

_Message = TypeVar("_Message")


class Network(Generic[_Message]):
    """Carries messages between nodes in one process, and can lose, delay or repeat them."""

    def __init__(
        self, seed: int = 0, loss: float = 0, delay: float = 0, repeats: float = 0
    ) -> None:
        """`loss` and `repeats` are probabilities; a message is up to `delay` seconds late."""
        self.loss, self.delay, self.repeats = loss, delay, repeats
        self.cut_off: set[str] = set()
        """These neither send nor receive."""
        self.faults = 0
        """How many messages were lost, late or repeated."""
        self._random = random.Random(seed)
        self._order = count()
        self._in_flight: list[tuple[float, int, str, _Message]] = []

    def send(self, sender: str, receiver: str, message: _Message, now: float) -> None:
        chance = self._random.random
        if sender in self.cut_off or chance() < self.loss:
            self.faults += 1
            return
        for _ in range(1 + (chance() < self.repeats)):
            delay = self.delay * chance() ** 3
            self.faults += delay > 0.1
            heapq.heappush(self._in_flight, (now + delay, next(self._order), receiver, message))

    def arrivals(self, now: float) -> Iterator[tuple[str, _Message]]:
        while self._in_flight and self._in_flight[0][0] <= now:
            _, _, receiver, message = heapq.heappop(self._in_flight)
            if receiver not in self.cut_off:
                yield receiver, message
