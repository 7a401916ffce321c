"""One vehicle, from the broker's messages to the fleet's, with no MQTT and no ROS."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from warehouse.adapters.vda5050.actions import ActionRunner
from warehouse.adapters.vda5050.maps import VehicleMaps
from warehouse.adapters.vda5050.memory import VehicleMemory
from warehouse.adapters.vda5050.messages import Factsheet, VehicleState
from warehouse.adapters.vda5050.outbox import Outbox, Publish
from warehouse.adapters.vda5050.proxy import VehicleOutputs, VehicleProxy
from warehouse.adapters.vda5050.switches import Switches
from warehouse.adapters.vda5050.tracker import VehicleTracker
from warehouse.protocol import Controls, Removal, RobotStatus
from warehouse.robot.core import Report
from warehouse.robot.executive.work import Work
from warehouse.robot.faults import Fault, FaultCause
from warehouse.robot.reporter import bare_status
from warehouse.robot.safety.stop_latch import StopLatch
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose
from warehouse.site.roadmap.choice import refusal
from warehouse.site.site import Site

_GRACE, _REPEAT = 5.0, 1.0
"""Seconds after a start until a vehicle with no session is reported, and between the reports."""
ANY_MAP = "any"


class Vehicle:
    """Connects one vehicle's MQTT messages to the fleet, and says why it cannot work.

    It makes a `VehicleProxy` as soon as the vehicle is known.
    """

    def __init__(
        self,
        name: str,
        address: str,
        settings: Settings,
        file: Callable[[str], Path | None],
        publish: Publish,
        warn: Callable[[str], None],
    ) -> None:
        """`file` gives the path for a kind of stored file."""
        self.name, self._settings, own = name, settings, settings.vda5050
        self._outbox = outbox = Outbox(address, settings, publish)
        self.contact = VehicleTracker(own, outbox, warn)
        self._memory = VehicleMemory(file("vehicle"))
        self._work = Work(name, file("journal"), settings.base)
        self.latch = StopLatch(name, file("stop"))
        self._switches = Switches(outbox, self.contact, self._memory, own.timeout)
        actions = ActionRunner(self._memory, outbox, own.load_pairs)
        self._outputs = VehicleOutputs(outbox, self._switches, actions)
        self._site: Site | None = None
        self.core: VehicleProxy | None = None
        self.fault: Fault | None = None
        self._report_due, self._removed = math.inf, False
        self._introduced = False
        """Its session began with all that it says of itself."""
        self._unheeded = math.inf
        """Since when it has been told to stop, and has not said that it stands."""

    @property
    def map_id(self) -> str:
        """On which it has been admitted before."""
        return self._memory.now.map_id

    def on_site(self, site: Site) -> None:
        """With a new one it begins a new session."""
        self._site, self.core = site, None

    def on_controls(self, controls: Controls) -> None:
        """A vehicle that was removed joins anew when it is back."""
        self.latch.on_controls(controls)
        if self.core and Removal(self.name, self.core.session) in controls.removed:
            self.core, self._removed = None, True

    def locate(self, pose: Pose, level: str = "") -> None:
        """With no `level`, it is on the one that it reports. InputError means an unknown one."""
        present = self.contact.position.map_id if self.contact.position else ""
        self._outbox.init_position(pose, self._outbox.maps.id_of(level, present))

    def brake(self, now: float) -> None:
        if self.latch.engaged:
            self._switches.brake(now)

    def _heed_stop(self, now: float) -> None:
        try:
            self._switches.pause(self.latch.engaged or self._switches.is_runaway(now), now)
        except OSError as error:
            self.fault = Fault.unwritten(error)
        self.latch.store()

    def tick(self, map_id: str, now: float) -> list[Report]:
        """`map_id` is the vehicles' name for our map; empty while that is not known."""
        reports, unconfirmed = self._reports(map_id, now), not self._stands
        return [
            replace(r, stop_unconfirmed=unconfirmed) if isinstance(r, RobotStatus) else r
            for r in reports
        ]

    @property
    def _stands(self) -> bool:
        """It says that it is paused, or under its own emergency stop, and does not drive."""
        state = self.contact.state
        return state is not None and (state.paused or state.e_stop) and not state.driving

    def _reports(self, map_id: str, now: float) -> list[Report]:
        contact, self.fault = self.contact, None
        usual = map_id or None
        if map_id == ANY_MAP:
            usual = map_id = contact.position.map_id if contact.position else ""
        maps = VehicleMaps(usual, self._site.building) if self._site else VehicleMaps(usual)
        self._outbox.use_maps(maps)
        self._switches.review(contact.state)
        self._heed_stop(now)
        self._unheeded = (
            min(self._unheeded, now) if self.latch.engaged and not self._stands else math.inf
        )
        unsettled = not self._stands if self.latch.engaged else self._memory.now.paused
        contact.tick(self.core.patience if self.core and not unsettled else _REPEAT, now)
        if not (state := contact.state):
            self.fault = Fault(FaultCause.VEHICLE, contact.silence)
            return self.core.unheard(self.fault, now) if self.core else self._bare(now)
        riding = self.core is not None and self.core.cabin.stands  # It may know of no map then.
        refused = "" if riding else self._refusal(maps)
        if cause := self._disobedience(state, now) or refused or self._hindrance(state):
            self.fault = Fault(FaultCause.VEHICLE, cause)
        # One that may not be asked for its factsheet must still have cells, and later begins anew.
        known = contact.introduced or not contact.obeys
        if not refused and known and (not self.core or self._introduced != contact.introduced):
            self._begin(map_id)
        if self.core and not (self.fault or self._introduced):
            self.fault = Fault(FaultCause.VEHICLE, "it has yet to send its factsheet")
        if not self.core:
            return self._bare(now)
        position = None if refused else maps.to_sheet(contact.position)
        state = replace(state, position=maps.to_sheet(state.position))
        reports = self.core.tick(state, position, self.fault, self.latch.engaged, now)
        self.fault = self.core.fault
        return reports

    def _begin(self, map_id: str) -> None:
        if not (site := self._site):
            self.fault = Fault(FaultCause.NO_MAP)
            return
        try:
            self._memory.note(map_id=map_id)
        except OSError as error:
            self.fault = Fault.unwritten(error)
            return
        capacity = min(self._settings.base.capacity, self._factsheet.capacity)
        base = replace(self._settings.base, cell_size=site.floor.cell_size, capacity=capacity)
        self.core = VehicleProxy(
            site, replace(self._settings, base=base), self._work, self._outputs
        )
        self.core.executor.service.handler.offer(self._factsheet.actions)
        self._removed, self._introduced = False, self.contact.introduced

    @property
    def _factsheet(self) -> Factsheet:
        return self.contact.factsheet or Factsheet()

    def _refusal(self, maps: VehicleMaps) -> str:
        """Why it can have no cells."""
        position, base = self.contact.position, self._settings.base
        if self._site and (cause := refusal(self._site, base)):
            return f"refused: the server's cells do not suit it: {cause}"
        if base.footprint and self._factsheet.exceeds(base.shape):
            return f"refused: its factsheet shows it larger than base.footprint ({base.shape})"
        if not base.footprint and (radius := self._factsheet.radius) > base.radius + 1e-6:
            return (
                f"refused: it is too large for the cells: it needs a radius of {radius:.2f} m "
                f"to turn, and base.radius is {base.radius:g} m"
            )
        if not position:
            return "refused: it reports no position; give its pose with `fleet locate`"
        return "" if maps.to_sheet(position) else f"refused: {maps.stranger(position)}"

    def _disobedience(self, state: VehicleState, now: float) -> str:
        if now - self._unheeded <= self._settings.vda5050.timeout:
            return ""
        said = state.troubles[-1].text if state.troubles else "it gives no reason"
        return f"it does not pause for the emergency stop: {said}"

    def _hindrance(self, state: VehicleState) -> str:
        """Why it can take no order."""
        if self._memory.damage:
            self._memory.read()
            return (
                str(Fault(FaultCause.DAMAGED, self._memory.damage)) if self._memory.damage else ""
            )
        if not self.contact.obeys:
            return f"it is in {state.mode} mode"
        if state.e_stop:
            return "its own emergency stop is engaged"
        if fatal := [trouble.text for trouble in state.troubles if trouble.fatal]:
            return f"it reports {fatal[-1]}"
        if state.paused and not (self._memory.now.paused or self.latch.engaged):
            return "it has been paused on the vehicle"
        return ""

    def _bare(self, now: float) -> list[Report]:
        state = self.contact.state
        if self._removed and not state:
            return []
        self._report_due = min(self._report_due, now + _GRACE)
        if not self.fault or now < self._report_due:
            return []
        self._report_due = now + _REPEAT
        return [bare_status(self.name, self.fault, state.battery if state else -1.0)]


def agreed_map(vehicles: Sequence[Vehicle], patient: bool) -> str:
    """The one on which most have been admitted, or else that most report; empty on a tie.

    While it is `patient`, all must have reported.
    """
    votes = [vehicle.map_id for vehicle in vehicles if vehicle.map_id]
    if not votes:
        votes = [at.map_id for vehicle in vehicles if (at := vehicle.contact.position)]
        if patient and not all(vehicle.contact.state for vehicle in vehicles):
            return ""
    (name, most), (_, second), *_ = [*Counter(votes).most_common(2), ("", 0), ("", 0)]
    return name if most > second else ""
