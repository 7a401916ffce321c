"""Which threads give way to the others on a busy computer. Only Linux is asked."""

import os
import sys
from contextlib import suppress

_BACKGROUND = 10


def never_interrupt() -> None:
    """A message for this thread, or for those it starts, does not take the core from its sender."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))


def give_way() -> None:
    """This thread's work can wait for that of all others."""
    if sys.platform == "linux":  # Elsewhere it would be the whole process.
        with suppress(OSError):
            os.nice(_BACKGROUND)
