"""Estimates, in seconds, of what a task takes of a robot and of each place."""

from dataclasses import dataclass

from warehouse.allocation.estimates import Estimates
from warehouse.protocol import Stop
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Floor
from warehouse.site.grid.spaces import Spaces

_DETOURS = 1.2
"""Corners and other robots make a way take this much longer than at top speed."""
_CONFIRMATION, _ACTION = 20.0, 10.0
"""Seconds that each is assumed to take."""
_KEPT = 20_000


@dataclass(frozen=True)
class Visit:
    """Holds the estimated seconds of one stop: driving there, staying, and blocking the place."""

    cell: int
    space: int
    """The mouth of its space."""
    drive: float
    """From the stop before; 0 for the first."""
    stay: float
    entry: float
    """From the space's gate to the stop."""
    hold: float
    """From this robot's turn at the space to the next one's."""


def stay(stop: Stop) -> float:
    return stop.dwell + _CONFIRMATION * stop.confirm + _ACTION * bool(stop.action)


class Timing:
    """Estimates how long a task occupies its robot, and each place that it visits."""

    def __init__(self, floor: Floor, base: BaseSettings, estimates: Estimates) -> None:
        self._floor, self.estimates, self.spaces = floor, estimates, Spaces(floor)
        self.per_cell = _DETOURS * floor.cell_size / base.max_speed
        self.setting_off = 2 * base.max_speed / base.max_acceleration + 2 / base.max_turn_rate
        """What a leg takes beyond its cells: a turn, speeding up and braking."""
        self._visits: dict[str, tuple[Visit, ...]] = {}

    def drive(self, start: int, end: int) -> float:
        cells = self.estimates.length((start, end)) if start != end else 0.0
        return cells * self.per_cell + self.setting_off * (start != end)

    def rough_drive(self, start: int, end: int) -> float:
        """As if nothing lay between."""
        return self._floor.apart(start, end) * self.per_cell

    def cell(self, stop: Stop) -> int:
        return self._floor.index(stop.cell)

    def visits(self, record: TaskRecord) -> tuple[Visit, ...]:
        """Of all its stops. They are worked out once."""
        if record.id not in self._visits:
            if len(self._visits) > _KEPT:
                self._visits.clear()
            cells = list(map(self.cell, record.task.stops))
            legs = zip(cells[:1] + cells, cells, record.task.stops)
            self._visits[record.id] = tuple(self._visit(*leg) for leg in legs)
        return self._visits[record.id]

    def duration(self, record: TaskRecord) -> float:
        """With an approach as long as its own way, or as a few cells."""
        visits = self.visits(record)
        driving = sum(visit.drive for visit in visits)
        approach = driving / (len(visits) - 1) if driving else self.setting_off + 8 * self.per_cell
        return approach + driving + sum(visit.stay for visit in visits)

    def _visit(self, before: int, cell: int, stop: Stop) -> Visit:
        depth = len(self.spaces.way_out(cell))
        entry = depth * self.per_cell
        changeover = self.setting_off + self.per_cell + (2 * entry + self.setting_off) * bool(depth)
        return Visit(
            cell=cell,
            space=self.spaces.mouth(cell),
            drive=self.drive(before, cell),
            stay=stay(stop),
            entry=entry,
            hold=stay(stop) + changeover,
        )
