"""How far a long command has come, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress

from warehouse.waiting import say

_PERIOD = 10.0


@contextmanager
def showing_progress(title: str) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done: for a bar on a terminal, or else for lines."""
    console, printed = Console(stderr=True), time.monotonic()
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(title, total=1)

        def show(share: float) -> None:
            nonlocal printed
            progress.update(bar, completed=share)
            if progress.disable and time.monotonic() - printed > _PERIOD:
                printed = time.monotonic()
                say(f"{title}: {share:.0%}")

        yield show
