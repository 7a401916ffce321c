"""Rehearses several fleets at once, on all cores."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, MutableSequence, Sequence
from dataclasses import dataclass

from warehouse.inputs.events import Event
from warehouse.inputs.problem import Problem
from warehouse.settings.tree import Settings
from warehouse.simulation.rehearsal.figures import Figures, figures, record
from warehouse.simulation.rehearsal.film import film
from warehouse.simulation.rehearsal.run import Rehearsal

_shares: MutableSequence[float] = []
"""In a worker: how much of each script is done, in memory that the parent reads."""


@dataclass(frozen=True)
class Script:
    """Describes one rehearsal for a worker process, and says what to keep of it."""

    problem: Problem
    settings: Settings
    events: Sequence[Event]
    epoch: float
    seconds: float | None
    recorded: bool
    filmed: bool
    quick: bool = False


@dataclass(frozen=True)
class Outcome:
    """Brings a rehearsal's figures, record and replay back from a worker process."""

    figures: Figures
    cut_short: bool
    record: dict[str, object] | None
    film: dict[str, object] | None


def perform(script: Script, on_progress: Callable[[float], None]) -> Outcome:
    filmed = script.recorded or script.filmed
    run = Rehearsal(
        script.problem, script.settings, script.events, script.epoch, filmed, script.quick
    )
    run.run(script.seconds, on_progress)
    return Outcome(
        figures=figures(run),
        cut_short=run.cut_short,
        record=record(run) if script.recorded else None,
        film=film(run) if script.filmed else None,
    )


def _start_worker(shares: MutableSequence[float]) -> None:
    global _shares
    _shares = shares
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent ends us.


def _work(number: int, script: Script) -> Outcome:
    return perform(script, lambda share: _shares.__setitem__(number, share))


def perform_all(scripts: Sequence[Script], on_progress: Callable[[float], None]) -> list[Outcome]:
    if len(scripts) == 1:
        return [perform(scripts[0], on_progress)]
    context = multiprocessing.get_context("spawn")
    shares = context.RawArray("d", len(scripts))
    largest_first = sorted(range(len(scripts)), key=lambda n: -len(scripts[n].problem.robots))
    with context.Pool(min(os.cpu_count() or 1, len(scripts)), _start_worker, [shares]) as pool:
        results = {n: pool.apply_async(_work, (n, scripts[n])) for n in largest_first}
        while not all(result.ready() for result in results.values()):
            on_progress(
                sum(1 if r.ready() else shares[n] for n, r in results.items()) / len(results)
            )
            time.sleep(0.1)
        return [results[number].get() for number in range(len(scripts))]
