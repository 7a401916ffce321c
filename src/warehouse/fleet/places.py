"""Shares out chargers and parking places, one robot to each."""

from collections.abc import Collection, Sequence

import numpy as np

from warehouse.allocation.estimates import Estimates
from warehouse.fleet.energy import Energy
from warehouse.fleet.member import Member
from warehouse.fleet.reach import Reach
from warehouse.floor.grid import NOWHERE
from warehouse.floor.site import Site
from warehouse.settings.scheduler import SchedulerSettings

_SWAP_MARGIN = 0.2
"""How much more charge a robot must have than another, to hand its charger over."""


def release(member: Member) -> None:
    member.rest, member.charge, member.depleted = NOWHERE, False, False


class Places:
    """Chooses where each robot charges or parks."""

    def __init__(
        self, site: Site, settings: SchedulerSettings, energy: Energy, estimates: Estimates
    ) -> None:
        self._settings, self._energy, self._estimates = settings, energy, estimates
        self._parking = [site.floor.index(cell) for cell in site.parking]

    def share(
        self, mobile: Sequence[Member], idle: Collection[str], taken: set[int], reach: Reach
    ) -> None:
        """Set `rest` for the robots that can drive. None can use a place in `taken`."""
        settings = self._settings
        for member in mobile:
            if member.battery >= settings.charge_until or not self._energy.applies(member.status):
                member.depleted = False
            working = member.listed and not member.depleted
            if working or member.rest in taken or not reach.region(member.rest):
                release(member)
        taken = taken | {member.rest for member in mobile}
        powered = [member for member in mobile if self._energy.applies(member.status)]
        for member in sorted(powered, key=lambda member: member.battery):
            low = member.battery < settings.charge_below
            spare_time = member.name in idle and member.battery < settings.charge_until
            if not member.charge and (low or spare_time):
                self._find_charger(member, powered, taken, reach)
            member.depleted |= member.charge and low
        for member in mobile:
            if member.rest == NOWHERE and member.name in idle:
                free = [place for place in self._parking if place not in taken]
                member.rest = self._nearest(member, free, reach)
                taken.add(member.rest)

    def _find_charger(
        self, member: Member, others: Sequence[Member], taken: set[int], reach: Reach
    ) -> None:
        free = [place for place in self._energy.chargers if place not in taken]
        place = self._nearest(member, free, reach)
        if place == NOWHERE:
            # A depleted robot keeps its charger, unless this one is well into its reserve.
            urgent = member.battery < self._settings.battery_reserve * 0.75
            holders = {
                other.rest: other
                for other in others
                if other.charge
                and (urgent or not other.depleted)
                and other.battery >= min(member.battery + _SWAP_MARGIN, 0.99)
            }
            place = self._nearest(member, list(holders), reach)
            if place == NOWHERE:
                return
            release(holders[place])
        member.rest, member.charge = place, True
        taken.add(place)

    def _nearest(self, member: Member, places: Sequence[int], reach: Reach) -> int:
        region = reach.region(member.cell)
        places = [place for place in places if region and reach.region(place) == region]
        if not places:
            return NOWHERE
        return places[int(np.argmin(self._estimates.matrix([member.cell], places)[0]))]
