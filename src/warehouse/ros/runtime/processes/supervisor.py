"""Starts, restarts and ends the processes of a run, on a machine with no `ros2 launch`."""

import math
import os
import subprocess
import sys
import time

from warehouse.ros.runtime import entry
from warehouse.ros.runtime.processes.signals import on_ending
from warehouse.ros.runtime.specs import Processes, for_child
from warehouse.waiting import explained, say

_RESTARTS, _FORGIVEN = 3, 600.0
"""A process that ends by itself so often in so many seconds ends the run. A kill does not count."""
_VIEWERS = "web", "markers"
"""These are started again however often they end, since the fleet needs neither."""
_FIRST_PAUSE, _LONGEST_PAUSE, _SETTLED = 0.5, 30.0, 60.0
"""Seconds. The pause before a restart doubles each time that a process ends before it settles."""
_GRACE = 5.0


class Restarts:
    """Counts each process's failures, to decide whether and when it is started again."""

    def __init__(self) -> None:
        self._failures: dict[str, list[float]] = {}
        self._restarted: dict[str, tuple[float, float]] = {}
        """When each was last started again, and the pause before that."""

    def pause(self, name: str, status: int, now: float) -> float | None:
        """Seconds until a process that has ended starts again, or None if the run ends.

        It says which on standard error.
        """
        viewer, before = name in _VIEWERS, self._restarted.get(name)
        if name == "monitor" or (status == 2 and not (viewer and before)):
            return None  # It has told the bad input, or the outcome, itself.
        failures = [when for when in self._failures.get(name, ()) if now - when < _FORGIVEN]
        self._failures[name] = failures = failures + [now] * (status != -9 and not viewer)
        if name in ("simulator", "bridge") or len(failures) >= _RESTARTS:
            say(f"{name} ended with status {status}; the run ends")
            return None
        pause = 0.0
        if before and now - before[0] < _SETTLED:
            pause = min(max(2 * before[1], _FIRST_PAUSE), _LONGEST_PAUSE)
        self._restarted[name] = now + pause, pause
        when = f" in {pause:g} s" if pause else ""
        say(f"{name} ended with status {status}; starting it again{when}")
        return pause


class Supervisor:
    """Starts the processes of a run, and restarts those that die."""

    def __init__(self, processes: Processes) -> None:
        self._described = processes
        self._running: dict[str, subprocess.Popen[bytes]] = {}
        self._restarts = Restarts()
        self._due: dict[str, float] = {}
        """When each process that has ended is to start again."""

    def __enter__(self) -> "Supervisor":
        for name in self._described:
            self._start(name)
        return self

    def _start(self, name: str) -> None:
        # The name is for `ps`. A session of its own keeps Ctrl-C from the child: we end it.
        command = [*entry.COMMAND, "-", name]
        threads = {"OPENBLAS_NUM_THREADS": "1"}
        process = self._running[name] = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=sys.__stderr__,
            env={**threads, **os.environ},
            start_new_session=True,
        )
        assert process.stdin
        with process.stdin:
            process.stdin.write(for_child(self._described[name]).encode())

    def check(self) -> None:
        """Restart what has ended, or raise SystemExit if the run cannot go on."""
        now = time.monotonic()
        for name, process in self._running.items():
            if name not in self._due and (status := process.poll()) is not None:
                if (pause := self._restarts.pause(name, status, now)) is None:
                    raise SystemExit(2 if status == 2 else 1)
                self._due[name] = now + pause
            if now >= self._due.get(name, math.inf):
                del self._due[name]
                self._start(name)

    def __exit__(self, *_: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + _GRACE
        with explained("waiting for the nodes to end"):
            for process in self._running.values():
                try:
                    process.wait(max(deadline - time.monotonic(), 0))
                except subprocess.TimeoutExpired:
                    process.kill()
                    process.wait()


def supervise(processes: Processes) -> int:
    """Keep the processes running until a signal comes; return the exit status."""
    signalled: list[bool] = []
    on_ending(lambda: signalled.append(True))
    with Supervisor(processes) as supervisor:
        try:
            while not signalled:
                supervisor.check()
                time.sleep(0.1)
        except SystemExit as end:
            return int(end.code or 0)
    return 0
