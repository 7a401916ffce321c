"""Times the work of a run, without the time that numba takes to compile or load it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event


class Stopwatch(event.Listener):
    """Times the work of a run, without the time that numba takes to compile or load it."""

    def __init__(self) -> None:
        self.wall = self.cpu = 0.0
        """Seconds."""
        self._depth = 0

    @contextmanager
    def running(self) -> Iterator[None]:
        with event.install_listener("numba:compiler_lock", self):
            self._mark(-1)
            yield
            self._mark(1)

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._mark(1)

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._mark(-1)

    def _mark(self, sign: int) -> None:
        self.wall += sign * time.perf_counter()
        self.cpu += sign * time.process_time()
