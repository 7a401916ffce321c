"""Shares out chargers and parking places, one robot to each."""

from collections.abc import Collection, Iterable, Sequence, Set

import numpy as np
from scipy.optimize import linear_sum_assignment

from warehouse.protocol import ActivityKind
from warehouse.scheduler.charging.charger_monitor import ChargerMonitor
from warehouse.scheduler.charging.energy import EnergyModel
from warehouse.scheduler.charging.lay_bys import LayBys
from warehouse.scheduler.dispatch.dispatcher import Dispatcher
from warehouse.scheduler.dispatch.fleet_types import TypeModel
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.reporting.stalls import StallDetector
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.tree import Settings
from warehouse.site.berths import find_berth
from warehouse.site.building import Level
from warehouse.site.grid.distances import UNREACHABLE
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.keep_clear import cells_kept_clear
from warehouse.site.site import Site

_LEAST_MARGIN, _MOST_MARGIN = 0.05, 0.2
"""A robot hands its charger to one with half its charge, if they differ by at least the first;
or to any that has the second less."""
_EXCHANGE = 0.9
"""Cells that each robot must save, on average, by an exchange of parking places."""
_LINGER = 5.0
"""Seconds that a robot with no work stays where it is, in case some comes."""


def _overlaps(site: Site, base: BaseSettings) -> dict[int, set[int]]:
    """For each charger: those that cannot be used with it, as they share a cell. Itself too."""
    covered = {}
    for cell in site.chargers:
        index, place = site.floor.index(cell), site.exact.get(cell)
        berth = find_berth(site, base, place, index) if place else None
        covered[index] = {index, *(berth.cells if berth else ())}
    return {c: {other for other in covered if covered[c] & covered[other]} for c in covered}


def _destination(member: FleetMember) -> object:
    record = member.current
    return (record.id, record.stops_done) if record else member.rest


class RestAssignment:
    """Chooses the charger or parking place of each robot, so that no two share one."""

    def __init__(
        self,
        site: Site,
        settings: Settings,
        energy: EnergyModel,
        dispatcher: Dispatcher,
        stalls: StallDetector,
    ) -> None:
        self._settings, self._energy, self._stalls = settings.scheduler, energy, stalls
        self._site, timing = site, dispatcher.timing
        self._timing = timing
        self._types, self._timetable = dispatcher.types, dispatcher.timetable
        self._overlaps = _overlaps(site, site.on_grid(settings.base))
        self._mobile: Sequence[FleetMember] = ()
        self._in_way: dict[int, tuple[FleetMember, object]] = {}
        """For a charger that has been cleared: the robot whose way it lies on, and its goal."""
        self._parking = [site.floor.index(cell) for cell in site.parking]
        self._kept = {
            site.floor.index(c) for c in (*site.stations.values(), *site.waiting, *site.chargers)
        }
        self._no_waiting = cells_kept_clear(self._types.usual.roadmap)
        self._kept |= self._no_waiting
        self.chargers = ChargerMonitor(self._settings.charge_patience)
        self._lay_bys = LayBys(site.floor, timing.spaces)
        self._worked: dict[str, float] = {}

    def share(self, mobile: Sequence[FleetMember], kept: Set[int], now: float) -> None:
        """Set `rest` for the robots that can drive. Places in `kept` belong to others."""
        self._mobile = mobile
        for member in mobile:
            self._review(member, now)
        self._clear_ways(mobile, kept, now)
        idle = [member for member in mobile if self._is_idle(member, now)]
        taken = {*kept, *(member.rest for member in mobile)}
        powered = [member for member in mobile if self._energy.applies(member.status)]
        for member in sorted(powered, key=lambda member: member.battery):
            low = member.battery < self._settings.charge_below
            spare_time = member.battery < self._settings.charge_until and self._is_idle(member, now)
            if not member.charge and (low or spare_time) and not self.chargers.is_full(member):
                self._find_charger(member, powered, taken, now)
            member.set_depleted(member.depleted or (member.charge and low))
        for member in idle:
            if member.rest == NOWHERE:
                member.send_to(self._find_parking(member, taken))
                taken.add(member.rest)
        parkers = [member for member in idle if member.rest in self._parking]
        for model in self._types.told:
            self._uncross([m for m in parkers if self._types.of(m.status) is model], model)

    def _level_of(self, cell: int) -> Level:
        return self._site.level_of(self._site.floor.cell(cell))

    def _reachable(self, member: FleetMember, places: Iterable[int]) -> list[int]:
        return self._types.of(member.status).access.reachable(member.node, places)

    def _covered(self, member: FleetMember, place: int) -> set[int]:
        """The cells that a robot may take at a place."""
        roadmap = self._types.of(member.status).roadmap
        berths = roadmap.berths(roadmap.site.exact.get(roadmap.site.floor.cell(place), ()), place)
        return {cell for berth in berths for cell in (*berth.cells, *roadmap.stand(berth.node))}

    def _with_room(self, member: FleetMember, places: list[int]) -> list[int]:
        """A large robot may also cover the places beside its own."""
        if all(model.roadmap.on_cells for model in self._types.told):
            return places
        resting = [m for m in self._mobile if m is not member and m.rest != NOWHERE]
        taken = [(other.rest, self._covered(other, other.rest)) for other in resting]
        own = {place: self._covered(member, place) for place in places}
        return [
            p for p in places if all(p == at or own[p].isdisjoint(cells) for at, cells in taken)
        ]

    def _clear_ways(self, mobile: Sequence[FleetMember], kept: Set[int], now: float) -> None:
        """Take a charger from a robot that stands in another's way there, unless it needs it."""
        self._in_way = {c: at for c, at in self._in_way.items() if _destination(at[0]) == at[1]}
        for member in mobile:
            if not member.status or not member.status.waiting_for:
                continue
            *waiting, root = self._stalls.chain(member, now)
            if (
                waiting
                and root.charge
                and root.status
                and root.status.doing is ActivityKind.CHARGING
            ):
                pressed = any(each.listed or each.depleted for each in waiting)
                taken = {*kept, *(other.rest for other in mobile if other is not root)}
                if self._can_leave(root, pressed, taken):
                    self._in_way[root.rest] = waiting[-1], _destination(waiting[-1])
                    root.release_place()

    def _can_leave(self, member: FleetMember, pressed: bool, taken: Set[int]) -> bool:
        """It is `pressed` by a robot that has work, or must charge."""
        settings = self._settings
        if not pressed:
            return member.battery >= settings.charge_until
        others = self._free_chargers(taken) - {member.rest, *self._in_way, *self.chargers.dead}
        halfway = member.battery >= (settings.charge_below + settings.charge_until) / 2
        return halfway or not member.depleted or bool(self._reachable(member, others))

    def _free_chargers(self, taken: Set[int]) -> set[int]:
        return {place for place, shared in self._overlaps.items() if shared.isdisjoint(taken)}

    def _uncross(self, parkers: Sequence[FleetMember], model: TypeModel) -> None:
        """Exchange places among robots that are still on their way, if that saves driving.
        Otherwise they cross each other along a row. A dead end keeps its order."""
        way_out = self._timing.spaces.way_out
        movers = [m for m in parkers if m.cell not in (m.rest, NOWHERE) and not way_out(m.rest)]
        if len(movers) < 2:
            return
        places = [member.rest for member in movers]
        costs = model.distances.matrix([member.cell for member in movers], places)
        costs = np.minimum(costs, UNREACHABLE) - _EXCHANGE * np.eye(len(movers))
        for robot, place in zip(*linear_sum_assignment(costs)):
            movers[robot].send_to(places[place], movers[robot].charge)

    def _review(self, member: FleetMember, now: float) -> None:
        """Take away a place that the robot no longer needs, or cannot use."""
        if member.listed or member.name in self._timetable.calls or member.name not in self._worked:
            self._worked[member.name] = now
        if member.battery >= self._settings.charge_until or not self._energy.applies(member.status):
            member.set_depleted(False)
        working = member.listed and not member.depleted
        usable = member.rest != NOWHERE and self._reachable(member, [member.rest])
        if self.chargers.is_in_vain(member, now) or working or not usable:
            member.release_place()

    def _is_idle(self, member: FleetMember, now: float) -> bool:
        """At a busy place, or in a no-waiting zone, it does not linger."""
        busy = self._timing.spaces.mouth(member.cell) in self._timetable.busy
        hurried = busy or member.cell in self._no_waiting
        return now - self._worked[member.name] >= (1e-6 if hurried else _LINGER)

    def _is_riding(self, member: FleetMember) -> bool:
        return member.status is not None and member.status.doing is ActivityKind.RIDING

    def _find_parking(self, member: FleetMember, taken: Set[int]) -> int:
        """A robot with nothing to do takes no lift, since others need that more."""
        free = (place for place in self._parking if place not in taken)
        level = self._level_of(member.cell)
        place = self._nearest(member, [place for place in free if self._level_of(place) == level])
        timetable, timing = self._timetable, self._timing
        barred = member.cell in self._no_waiting and not self._is_riding(member)
        if place != NOWHERE or not (barred or self._lay_bys.nearness(member.cell, timetable.busy)):
            return place
        if not self._types.of(member.status).roadmap.on_cells:
            return NOWHERE  # A lay-by is one cell. Traffic moves it when it is in the way.
        tasks = (candidate.record.task for candidate in timetable.candidates.values())
        stops = {timing.cell(stop) for task in tasks for stop in task.stops} | self._kept
        blocked = self._types.usual.access.blocked
        return self._lay_bys.find(member.cell, timetable.busy, taken | blocked, stops)

    def _find_charger(
        self, member: FleetMember, others: Sequence[FleetMember], taken: set[int], now: float
    ) -> None:
        """Down to a charger that was lately found dead, which may have been mended since."""
        chargers = self.chargers
        urgent = member.battery < self._settings.battery_reserve * 0.75
        margin = min(max(member.battery, _LEAST_MARGIN), _MOST_MARGIN)
        low = member.battery < self._settings.charge_below
        holders = {
            other.rest: other
            for other in others
            if other.charge
            and (urgent or not other.depleted)
            and other.battery >= min(member.battery + margin, 0.99)
        }
        free = self._free_chargers(taken)
        spare = self._free_chargers(taken - holders.keys()) - free - chargers.dead.keys()
        for places in (
            free - chargers.dead.keys() - self._in_way.keys(),
            {place for place in free if not chargers.is_suspect(place, now)} - self._in_way.keys(),
            spare - self._in_way.keys(),
            (free | spare) - chargers.dead.keys() if low else set(),
            free if urgent else set(),
        ):
            if (place := self._nearest(member, sorted(places))) != NOWHERE:
                for cell in self._overlaps[place] & holders.keys():
                    holders[cell].release_place()
                    taken.discard(cell)
                member.send_to(place, charge=True)
                taken.add(place)
                return

    def _nearest(self, member: FleetMember, places: Collection[int]) -> int:
        """Of a row in a dead end, the one at the far end."""
        if not places or not (usable := self._with_room(member, self._reachable(member, places))):
            return NOWHERE
        spaces, distances = self._timing.spaces, self._types.of(member.status).distances
        nearest = usable[int(np.argmin(distances.matrix([member.cell], usable)[0]))]
        behind = [place for place in usable if nearest in spaces.way_out(place)]
        return max(behind, key=lambda place: len(spaces.way_out(place)), default=nearest)
