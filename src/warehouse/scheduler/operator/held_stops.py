"""The emergency stops that the robots say they hold. The scheduler may have missed them."""

from collections.abc import Mapping
from dataclasses import replace

from warehouse.protocol import Controls, HeldStops
from warehouse.scheduler.ledger.member import FleetMember

_MEMORY = 5.0
"""Seconds for which a report counts. A safety node repeats it once a second."""


class HeldStopsMonitor:
    """Keeps the emergency stops that each safety node last reported holding.

    The status shows them beside those that the operator has commanded.
    """

    def __init__(self, members: Mapping[str, FleetMember]) -> None:
        self._members = members
        self._reports: dict[str, tuple[HeldStops, float]] = {}

    def on_report(self, report: HeldStops, now: float) -> None:
        self._reports[report.robot] = report, now

    def forget(self, now: float) -> None:
        self._reports = {name: at for name, at in self._reports.items() if now - at[1] < _MEMORY}

    @property
    def of_all(self) -> set[str]:
        """The robots that hold the stop of all."""
        return {name for name, (report, _) in self._reports.items() if report.of_all}

    @property
    def own(self) -> set[str]:
        return {name for name, (report, _) in self._reports.items() if report.own}

    def added_to(self, controls: Controls) -> Controls:
        """The stop of all is in force only if every robot that is heard holds it."""
        if not self._reports:
            return controls
        of_all, heard = self.of_all, {m.name for m in self._members.values() if not m.silent}
        stop_all = controls.stop_all or (bool(heard) and of_all >= heard)
        stopped = {*controls.stopped, *self.own, *(() if stop_all else of_all)}
        return replace(controls, stop_all=stop_all, stopped=tuple(sorted(stopped)))
