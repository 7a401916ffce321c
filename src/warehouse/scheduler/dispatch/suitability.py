"""Which robots can ever do a task, and how far their batteries take them."""

from collections.abc import Mapping
from typing import NamedTuple

from warehouse.protocol import RobotStatus, Task
from warehouse.scheduler.charging.energy import BatteryRange, EnergyModel
from warehouse.scheduler.dispatch.fleet_types import FleetTypes, TypeModel
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timing import Timing


class Objection(NamedTuple):
    """Says why one robot can never do a task, in words that hold if no robot gets farther."""

    stage: int
    """How many of the checks the robot has passed."""
    words: str
    passing: bool = False
    """It may end by itself, as when the robot's handler is started."""


def _unhandled(status: RobotStatus, task: Task) -> str:
    """The first of a task's actions for which the robot has no handler."""
    actions = (stop.action for stop in task.stops if status.unhandled and stop.action)
    return next((action for action in actions if action not in status.actions), "")


class Suitability:
    """Tells which robots could ever do a task, by their skills, capacity, battery and roadmap."""

    def __init__(
        self, types: FleetTypes, energy: EnergyModel, timing: Timing, charged: float
    ) -> None:
        """`charged` is the level at which a robot leaves its charger."""
        self._types, self._energy, self._timing, self._charged = types, energy, timing, charged

    def range(self, member: FleetMember) -> BatteryRange:
        status = member.status
        limited = status and self._energy.applies(status)
        return self._energy.range(status, member.battery) if status and limited else BatteryRange()

    def objection(self, member: FleetMember, record: TaskRecord) -> Objection | None:
        """Of a robot that has not been heard, only what is stored counts against it."""
        task, status, model = record.task, member.status, self._types.of(member.status)
        if task.robot not in ("", member.name):
            return Objection(0, f"{task.robot} is not in the fleet")
        skilled = f" with the skill {task.needs}" * bool(task.needs)
        if status and not model.has_skills(task):
            nobody = f"{task.robot} lacks" if task.robot else "no robot has"
            return Objection(1, f"{nobody} the skill {task.needs}")
        if status and (action := _unhandled(status, task)):
            return Objection(2, f"no robot{skilled} has a handler for the action {action}", True)
        if status and task.load > status.capacity:
            whose = f"the capacity of every robot{skilled}" if skilled else "every robot's capacity"
            return Objection(3, f"its load of {task.load:g} is above {whose}")
        if (status or not model.roadmap.site.types) and (
            cause := self._no_way(member, model, task)
        ):
            return Objection(4, f"unreachable: {cause}")
        if member.name in record.tried:
            return Objection(6, record.reason or "every robot has given it up")
        return None

    def _no_way(self, member: FleetMember, model: TypeModel, task: Task) -> str:
        whole, site = model.access.whole, model.roadmap.site
        own, region = whole.region(member.node), whole.region_of(task)
        if region and own in (0, region):
            return ""
        if not site.types and region:
            return "no way leads to it from a robot"
        missed = (stop for stop in task.stops if own not in whole.regions_of(stop))
        stop, robot = next(missed, task.stops[0]), f"{model.type.name} ({model.type.base.shape})"
        place = site.station_at(stop.cell, stop.pose) or f"the stop at {site.words_for(stop.cell)}"
        return f"a robot of the type {robot} does not fit at {place}, or on the way there"

    def impossible(
        self, record: TaskRecord, members: Mapping[str, FleetMember]
    ) -> Objection | None:
        """Why no robot of the fleet can ever do the task, counting those that are away."""
        only, objections = record.task.robot, []
        for member in [members[only]] if only in members else members.values():
            if not (objection := self.objection(member, record) or self._too_far(member, record)):
                return None
            objections.append(objection)
        return max(objections, default=None)

    def _too_far(self, member: FleetMember, record: TaskRecord) -> Objection | None:
        if not member.status or not self._energy.applies(member.status):
            return None
        visits, model = self._timing.visits(record), self._types.of(member.status)
        full = self._energy.range(member.status, self._charged)
        cells = float(model.to_charger[visits[0].cell]) + float(model.to_charger[visits[-1].cell])
        cells += model.distances.length([visit.cell for visit in visits])
        cells += full.standing * sum(visit.stay for visit in visits)
        return (
            Objection(5, "it needs more than one charge of a battery")
            if cells > full.cells
            else None
        )
