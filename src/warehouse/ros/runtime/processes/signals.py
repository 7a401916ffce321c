"""The signals that end a process of ours cleanly."""

import signal
from collections.abc import Callable

ENDING = signal.SIGINT, signal.SIGTERM, signal.SIGHUP


def on_ending(handler: Callable[[], object]) -> None:
    for number in ENDING:
        signal.signal(number, lambda *_: handler())


def ignore_ending() -> None:
    """For a process that is ending already. `ros2 launch` may repeat the terminal's Ctrl-C."""
    for number in ENDING:
        signal.signal(number, signal.SIG_IGN)
