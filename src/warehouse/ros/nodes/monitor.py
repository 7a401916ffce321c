"""Watches a simulated run: its progress, its report, and when it is over."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

from warehouse_msgs.msg import SimulatorState

from warehouse.protocol import TaskStatus
from warehouse.protocol.state import FleetState
from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics
from warehouse.settings.section import Section, setting

_STALL = 600.0
"""`exit_when_done` gives up when no task has advanced for this much beyond `robot.long_give_up`."""
_LOG_PERIOD = 10.0


@dataclass(frozen=True)
class MonitorOptions(Section):
    """Says whether a simulated run ends with its last task, and where its report goes."""

    exit_when_done: bool = setting(False, "End when no task is left")
    report: str = setting("", "A file for the run's figures, written as JSON at the end")
    simulator: str = setting("builtin", "The simulator's name and version, for that report")


class Report(TypedDict):
    """Holds the figures of a simulated run, as `up --json` prints them."""

    tasks_done: int
    tasks_failed: int
    tasks_left: int
    contacts: int
    distance_reports: int
    sim_seconds: float
    wall_seconds: float
    real_time_factor: float
    failures: dict[str, str]
    simulator: str


class MonitorNode(FleetNode):
    """Follows a simulated run, reports its figures, and ends it when its tasks are over."""

    def __init__(self, **options: Any) -> None:
        super().__init__("monitor", **options)
        self._options = self.options(MonitorOptions)
        self.fleet: FleetState | None = None
        self.failures: dict[str, str] = {}
        self.address = ""
        self._show: Callable[[], None] = self._log
        self._simulator = SimulatorState()
        self._started = self._logged = time.monotonic()
        self._running: tuple[float, float] | None = None
        self._progress: tuple[object, float] = None, 0.0
        self._finished, self._idle = 0, False
        self.listen(topics.FLEET_STATE, self._on_fleet)
        self.listen(topics.SIMULATOR_STATE, self._on_simulator)
        self.listen(topics.WEB_ADDRESS, lambda text: setattr(self, "address", text.data))

    def _on_simulator(self, state: SimulatorState) -> None:
        self._simulator = state
        self._running = self._running or (time.monotonic(), state.seconds)

    def _on_fleet(self, fleet: FleetState) -> None:
        self.fleet, seconds = fleet, self._simulator.seconds
        self.failures.update({t.id: t.reason for t in fleet.recent if t.state == TaskStatus.FAILED})
        progress = fleet.done, fleet.failed, fleet.cancelled, fleet.distance_reports
        if progress != self._progress[0] or fleet.paused or fleet.stop_all:
            self._progress = progress, seconds
        dwell = max((stop.dwell for task in fleet.tasks for stop in task.stops), default=0.0)
        early = max((t.release_at - t.created_at for t in fleet.tasks if t.release_at), default=0.0)
        stalled = seconds - self._progress[
            1
        ] > _STALL + self.settings.robot.long_give_up + dwell + max(early, 0)
        over = stalled or (self._running and not self.report()["tasks_left"])
        self._finished = self._finished + 1 if over else 0

    def show_with(self, show: Callable[[], None]) -> None:
        """Have `show` called at each poll, in place of the lines in the log."""
        self._show = show

    def poll(self) -> None:
        self._show()
        # The second state also counts the last robot's distance report.
        if self._finished >= 2 and self._options.exit_when_done:
            raise SystemExit(self.status)

    def report(self) -> Report:
        fleet, seconds, now = self.fleet or FleetState(), self._simulator.seconds, time.monotonic()
        since, start = self._running or (now - 1, seconds)
        return {
            "tasks_done": fleet.done,
            "tasks_failed": fleet.failed,
            "tasks_left": fleet.queued + fleet.assigned + fleet.active,
            "contacts": self._simulator.contacts,
            "distance_reports": fleet.distance_reports,
            "sim_seconds": seconds,
            "wall_seconds": round(now - self._started, 2),
            "real_time_factor": round((seconds - start) / max(now - since, 1e-3), 2),
            "failures": self.failures,
            "simulator": self._options.simulator,
        }

    @property
    def status(self) -> int:
        report = self.report()
        faults = report["tasks_failed"] + report["tasks_left"] + report["contacts"]
        return int(bool(faults) or self.fleet is None)

    def summary(self) -> str:
        return (
            "{tasks_done} tasks done, {tasks_failed} failed, {tasks_left} left; "
            "{contacts} contacts; {sim_seconds:.0f} s simulated at {real_time_factor:.1f}x"
        ).format_map(self.report())

    def _log(self) -> None:
        if not (self._running and self.fleet) or time.monotonic() - self._logged < _LOG_PERIOD:
            return
        self._logged, idle = time.monotonic(), not self.report()["tasks_left"]
        if not (idle and self._idle):
            hint = "; all finished: add tasks, or end with Ctrl-C" if idle else ""
            self.get_logger().info(self.summary() + hint)
        self._idle = idle

    def close(self) -> None:
        if self._show == self._log:
            print(self.summary(), flush=True)
        if file := self._options.report:
            Path(file).expanduser().write_text(json.dumps(self.report()) + "\n")
