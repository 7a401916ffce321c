"""Says what a long wait is for."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

LONG = 2.0
"""Seconds after which a wait is explained."""


def say(text: str) -> None:
    sys.stderr.write(f"warehouse: {text}\n")
    sys.stderr.flush()


@contextmanager
def explained(text: str, after: float = LONG) -> Iterator[None]:
    """Print the text if the block is still running after so many seconds."""
    timer = threading.Timer(after, say, [text])
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
