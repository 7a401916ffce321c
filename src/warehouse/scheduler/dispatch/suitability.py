"""Which robots can ever do a task, and how far their batteries take them."""

from collections.abc import Mapping

from warehouse.scheduler.charging.energy import BatteryRange, EnergyModel
from warehouse.scheduler.dispatch.reachability import Reachability
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.scheduler.stations.timing import Timing


class Suitability:
    """Tells which robots could ever do a task, by their capacity, battery and the map."""

    def __init__(
        self, whole: Reachability, energy: EnergyModel, timing: Timing, charged: float
    ) -> None:
        """`charged` is the level at which a robot leaves its charger."""
        self._whole, self._energy, self._timing, self._charged = whole, energy, timing, charged

    def range(self, member: FleetMember) -> BatteryRange:
        limited = self._energy.applies(member.status)
        return self._energy.range(member.name, member.battery) if limited else BatteryRange()

    def objection(self, member: FleetMember, record: TaskRecord, region: int) -> str:
        """Why this robot can never do the task, which lies in that region of the map."""
        if record.task.robot not in ("", member.name):
            return f"{record.task.robot} is not in the fleet"
        if member.name in record.tried:
            return record.reason or "every robot has given it up"
        if member.status and record.task.load > member.status.capacity:
            return f"its load of {record.task.load:g} is above every robot's capacity"
        if self._whole.region(member.cell) not in (0, region):
            return "unreachable: no way leads to it from a robot"
        return ""

    def impossible(self, record: TaskRecord, members: Mapping[str, FleetMember]) -> str:
        """Why no robot of the fleet can ever do the task, counting those that are away."""
        region, only, cause = self._whole.region_of(record.task), record.task.robot, ""
        for member in [members[only]] if only in members else members.values():
            cause = self.objection(member, record, region) or self._too_far(member, record)
            if not cause:
                break
        return cause

    def _too_far(self, member: FleetMember, record: TaskRecord) -> str:
        if not self._energy.applies(member.status):
            return ""
        visits, to_charger = self._timing.visits(record), self._energy.to_charger
        full = self._energy.range(member.name, self._charged)
        cells = float(to_charger[visits[0].cell]) + float(to_charger[visits[-1].cell])
        cells += self._timing.estimates.length([visit.cell for visit in visits])
        cells += full.standing * sum(visit.stay for visit in visits)
        return "" if cells <= full.cells else "it needs more than one charge of a battery"
