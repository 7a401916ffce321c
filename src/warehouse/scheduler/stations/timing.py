"""Estimates, in seconds, of what a task takes of a robot and of each place."""

from dataclasses import dataclass

from warehouse.protocol import AT_STOP, ActivityKind, Stop, Task
from warehouse.scheduler.dispatch.fleet_types import FleetTypes, TypeModel
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.grid.spaces import Spaces

_OVERDUE = 5.0
"""Seconds that a confirmation or an action is expected to take, however long it has taken."""
_KEPT = 20_000
_LONGEST = 1e6
"""Seconds that stand for a leg which cannot be driven."""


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


class Timing:
    """Estimates how long a task occupies its robot, and each place that it visits."""

    def __init__(self, floor: Floor, types: FleetTypes) -> None:
        self._floor, self.types, self.spaces = floor, types, Spaces(floor)
        self._visits: dict[str, tuple[Task, TypeModel, tuple[Visit, ...]]] = {}
        self._types_known = 0

    def rough_drive(self, model: TypeModel, start: int, end: int) -> float:
        """As if nothing lay between, unless that is a lift."""
        whole, nodes = model.roadmap.whole, map(model.roadmap.node_near, (start, end))
        if (
            model.roadmap.rides
            and NOWHERE not in (start, end)
            and len({whole[n] for n in nodes}) > 1
        ):
            return min(model.drive(start, end), _LONGEST)
        return self._floor.apart(start, end) * model.per_cell

    def cell(self, stop: Stop) -> int:
        return self._floor.index(stop.cell)

    def visits(self, record: TaskRecord) -> tuple[Visit, ...]:
        """Of all its stops, for the quickest type that can do it. They are worked out once."""
        return self._estimate(record)[1]

    def _estimate(self, record: TaskRecord) -> tuple[TypeModel, tuple[Visit, ...]]:
        if len(self._visits) > _KEPT or self._types_known != len(self.types.told):
            self._visits, self._types_known = {}, len(self.types.told)
        if record.id not in self._visits or self._visits[record.id][0] is not record.task:
            model, cells = (
                self.types.quickest_for(record.task),
                list(map(self.cell, record.task.stops)),
            )
            legs = zip(cells[:1] + cells, cells, record.task.stops)
            self._visits[record.id] = (
                record.task,
                model,
                tuple(self._visit(model, *leg) for leg in legs),
            )
        return self._visits[record.id][1:]

    def stay_left(self, member: FleetMember, record: TaskRecord) -> float:
        """Return the seconds for which a robot is yet to stand at its present task's next stop."""
        stop, status = member.next_stop(record), member.status
        if not status or status.doing not in AT_STOP:
            return stop.stay
        serving = status.doing is ActivityKind.SERVING
        return status.dwell_left + stop.stay - stop.dwell if serving else _OVERDUE

    def remaining(self, member: FleetMember) -> float:
        """Return roughly the seconds until a robot has finished its present task."""
        if not (record := member.current):
            return 0.0
        first, *rest = (self.visits(record)[i] for i in record.left(member.heading_for(record)))
        way = self.rough_drive(self.types.of(member.status), member.cell, first.cell)
        return way + self.stay_left(member, record) + sum(v.drive + v.stay for v in rest)

    def cells(self, record: TaskRecord) -> float:
        """Those that its robot could drive in the time from its first stop to its last."""
        model, visits = self._estimate(record)
        return sum(visit.drive for visit in visits) / model.per_cell

    def duration(self, record: TaskRecord) -> float:
        """With an approach as long as its own way, or as a few cells."""
        model, visits = self._estimate(record)
        driving = sum(visit.drive for visit in visits)
        approach = (
            driving / (len(visits) - 1) if driving else model.setting_off + 8 * model.per_cell
        )
        return approach + driving + sum(visit.stay for visit in visits)

    def _visit(self, model: TypeModel, before: int, cell: int, stop: Stop) -> Visit:
        depth, setting_off = len(self.spaces.way_out(cell)), model.setting_off
        entry = depth * model.per_cell
        changeover = setting_off + model.per_cell + (2 * entry + setting_off) * bool(depth)
        return Visit(
            cell=cell,
            space=self.spaces.mouth(cell),
            drive=min(model.drive(before, cell), _LONGEST),
            stay=stop.stay,
            entry=entry,
            hold=stop.stay + changeover,
        )
