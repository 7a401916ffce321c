"""Notices a charger that gives no charge, and a battery that takes no more."""

from dataclasses import dataclass

from warehouse.protocol import ActivityKind
from warehouse.scheduler.ledger.member import FleetMember

_RISE, _FALL, _SAG = 0.005, 0.02, 0.002
"""Shares of a battery that are more than its gauge's noise."""
_SETTLING = 20.0
"""Seconds in which a reading may still fall after the robot has docked."""
_RETRY = 600.0
"""Seconds after which a dead charger is tried again, by a robot that finds no other."""
_WORTH = 0.1
"""How far below its ceiling a battery must be for another charge."""


@dataclass
class _Stay:
    """One robot's time on a charger."""

    cell: int
    since: float
    first: float
    peak: float
    mark: float
    rose: float
    """When it last rose clearly, which was to `mark`."""

    def has_risen(self, level: float, now: float) -> bool:
        """Note a reading, and return whether it lies clearly above the last such one."""
        self.peak = max(self.peak, level)
        if risen := level >= self.mark + _RISE:
            self.mark, self.rose = level, now
        return risen


class ChargerMonitor:
    """Notices a charger that gives no charge, and a battery that takes no more."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self.dead: dict[int, float] = {}
        """When each was last found so. It counts as dead until it has charged a robot."""
        self.causes: dict[int, str] = {}
        """Of those at which a robot could not dock."""
        self._stays: dict[str, _Stay] = {}
        self._ceilings: dict[str, float] = {}

    def is_suspect(self, cell: int, now: float) -> bool:
        """It was found dead too lately to be tried again."""
        return cell in self.dead and now - self.dead[cell] < _RETRY

    def is_full(self, member: FleetMember) -> bool:
        """Its battery is near a level at which it has stopped rising before."""
        ceiling = self._ceilings.get(member.name)
        return ceiling is not None and member.battery > ceiling - min(_WORTH, ceiling / 4)

    def is_in_vain(self, member: FleetMember, now: float) -> bool:
        """Watch a robot. Return whether it should leave its charger, which does it no good."""
        stay, level = self._stays.pop(member.name, None), member.battery
        if not (member.charge and (status := member.status)):
            return False
        if status.doing is ActivityKind.NOT_DOCKED and status.revision == member.revision:
            self.dead[member.rest] = now
            self.causes[member.rest] = f"{member.name} {status.activity}"
            return True
        if status.doing is not ActivityKind.CHARGING:
            return False
        if not stay or stay.cell != member.rest:
            stay = _Stay(cell=member.rest, since=now, first=level, peak=level, mark=level, rose=now)
        if stay.has_risen(level, now):
            self.dead.pop(stay.cell, None)
            self.causes.pop(stay.cell, None)
        if level > self._ceilings.get(member.name, 1.0) + _FALL:
            del self._ceilings[member.name]
        falling = now - stay.since > _SETTLING and level < stay.peak - _FALL
        if level >= 0.99 or not (falling or now - stay.rose > self._patience):
            self._stays[member.name] = stay
            return False
        if level >= stay.peak - _SAG and stay.mark > stay.first:
            self._ceilings[member.name] = level
        else:
            self.dead[stay.cell] = now
        return True
