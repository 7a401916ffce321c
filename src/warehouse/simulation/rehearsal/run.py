"""One rehearsal, from its start to its end."""

import time
from collections.abc import Callable, Sequence

from warehouse.compiled import Array
from warehouse.inputs.events import Event
from warehouse.inputs.problem import Problem
from warehouse.protocol import ActivityKind
from warehouse.protocol.state import TaskState
from warehouse.settings.tree import Settings
from warehouse.simulation.fleet import EPOCH, SimulatedFleet
from warehouse.simulation.quick_fleet import QuickFleet
from warehouse.simulation.rehearsal.director import EventPlayer
from warehouse.simulation.rehearsal.tally import Tally

_LOOK = 50
"""Ticks between looks at the progress."""
_STALL = 600.0
"""Seconds beyond `robot.long_give_up` in which no task advances, after which a run is given up."""
_AT_WORK = ActivityKind.SERVING, ActivityKind.ACTING


class Rehearsal:
    """Runs a simulated fleet on one problem until its tasks are over, and keeps count."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        events: Sequence[Event] = (),
        epoch: float = EPOCH,
        filmed: bool = False,
        quick: bool = False,
    ) -> None:
        """If `filmed`, each tick's poses and batteries are kept."""
        self.problem, self.settings, self._filmed = problem, settings, filmed
        self.fleet = (QuickFleet if quick else SimulatedFleet)(problem, settings, epoch=epoch)
        assert self.fleet.scheduler
        self.scheduler = self.fleet.scheduler
        self.director, self.tally = EventPlayer(self.fleet, events), Tally(self.fleet)
        self.fleet.watch_stops(self.tally.on_served)
        self.frames: list[Array] = [self.fleet.world.snapshot()] if filmed else []
        self.warnings: dict[str, float] = {}
        """Each of the scheduler's, and when it was first given."""
        self.wall_seconds = 0.0
        self.cut_short = False
        self._active = 0.0

    def run(
        self, seconds: float | None = None, on_progress: Callable[[float], None] = lambda _: None
    ) -> None:
        """Until every task has ended and no event is left, or for `seconds`; with no task, for all.

        `on_progress` hears the share that is done.
        """
        fleet, started, ticks = self.fleet, time.perf_counter(), 0
        lasting = seconds is not None and not self.problem.tasks
        self.director.act()
        while lasting or self.scheduler.ledger.open or self.director.left:
            if seconds is not None and fleet.world.time > seconds - fleet.tick / 2:
                self.cut_short = True
                break
            self._step()
            if (ticks := ticks + 1) % _LOOK == 0:
                self._note_warnings()
                ended = 1 - len(self.scheduler.ledger.open) / max(len(self.problem.tasks), 1)
                on_progress(
                    max(0 if lasting else ended, fleet.world.time / (seconds or float("inf")))
                )
                if seconds is None and self._is_stalled():
                    break
        self._note_warnings()
        self.wall_seconds += time.perf_counter() - started

    def _step(self) -> None:
        self.fleet.step()
        self.director.act()
        self.tally.count()
        if self._filmed:
            self.frames.append(self.fleet.world.snapshot())

    def _note_warnings(self) -> None:
        now = self.fleet.world.time
        for warning in self.scheduler.warnings(now):
            self.warnings.setdefault(warning.text, now)

    def _is_stalled(self) -> bool:
        """What is left waits for an operator, or for a charge that never comes."""
        ledger, now = self.scheduler.ledger, self.fleet.world.time
        working = any(agent.activity.doing in _AT_WORK for agent in self.fleet.agents.values())
        unreleased = any(record.release_at > ledger.utc for record in ledger.open.values())
        if working or unreleased or self.director.left:
            self._active = now
        quiet = now - max(self._active, self.tally.last_served)
        return quiet > _STALL + self.settings.robot.long_give_up

    def tasks(self) -> list[TaskState]:
        return [self.scheduler.find(task.id) for task in self.problem.tasks]
