"""Keeps `ros2 launch` from taking a process that has ended cleanly for one that has died."""

import os
from asyncio.base_subprocess import BaseSubprocessTransport
from contextlib import suppress


def _send_signal(self: BaseSubprocessTransport, signal: int) -> None:
    if (pid := self.get_pid()) and self.get_returncode() is None:
        with suppress(ProcessLookupError):
            os.kill(pid, signal)


def keep_exit_statuses() -> None:
    """From now on, a signal that asyncio sends to a child does not collect that child's status.

    Older Pythons first poll the child. If it has just ended, as nodes do at Ctrl-C, asyncio's own
    wait then finds no child, and reports status 255.
    """
    BaseSubprocessTransport.send_signal = _send_signal  # type: ignore[method-assign]
