"""Runs jobs on all cores, with a progress bar."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import TypeVar

from rich.console import Console
from rich.progress import track

_Result = TypeVar("_Result")


def spread(
    title: str, work: Callable[..., _Result], jobs: Sequence[Sequence[object]]
) -> list[_Result]:
    """`work(*job)` for each job, in the jobs' order."""
    with ProcessPoolExecutor() as pool:
        results = pool.map(work, *zip(*jobs))
        return list(track(results, title, total=len(jobs), console=Console(stderr=True)))
