"""Makes a rehearsal's events happen, as the floor, an operator or a client would."""

from collections import deque
from collections.abc import Iterable

from warehouse.errors import InputError
from warehouse.inputs.events import Event, EventKind
from warehouse.protocol import DeviceMode
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.site.grid.floor import Cell


class EventPlayer:
    """Makes a rehearsal's events happen on time, as the floor, an operator or a client would."""

    def __init__(self, fleet: SimulatedFleet, events: Iterable[Event]) -> None:
        self._fleet = fleet
        self.left = deque(events)
        self._boxes: set[Cell] = set()
        """Those that wait for a robot to be out of the way: nobody puts a box on one."""
        self.refusals: list[str] = []

    def act(self) -> None:
        world = self._fleet.world
        while self.left and self.left[0].time <= world.time + 1e-6:
            event = self.left.popleft()
            try:
                self._apply(event)
            except InputError as error:
                self.refusals.append(f"{event.kind} at {event.time:g} s was refused: {error}")
        for cell in [cell for cell in self._boxes if world.has_room(cell)]:
            self._boxes.remove(cell)
            world.set_box(cell, True)

    def _apply(self, event: Event) -> None:
        fleet, scheduler, kind = self._fleet, self._fleet.scheduler, event.kind
        assert scheduler
        match kind:
            case EventKind.BOX:
                self._boxes.add(event.cell)
            case EventKind.UNBOX:
                self._boxes.discard(event.cell)
                fleet.world.set_box(event.cell, False)
            case EventKind.FIRE | EventKind.PEOPLE:
                mode = DeviceMode.FIRE if kind is EventKind.FIRE else DeviceMode.BUSY
                fleet.world.devices.set_mode(event.name, mode)
            case EventKind.BREAK | EventKind.MEND if event.name:
                fleet.world.devices.set_mode(event.name, DeviceMode.READY, kind is EventKind.BREAK)
            case EventKind.BREAK | EventKind.MEND:
                fleet.world.set_charger(event.cell, kind is EventKind.MEND)
            case EventKind.STOP | EventKind.CLEAR:
                fleet.stop(event.name, kind is EventKind.STOP)
            case EventKind.CLOSE | EventKind.OPEN | EventKind.UNLOAD:
                scheduler.operator.obey(kind, event.name, 2 * event.cell)
            case EventKind.CANCEL:
                scheduler.cancel(event.name, fleet.world.time)
            case EventKind.CONFIRM:
                scheduler.confirm(event.name, fleet.world.time)
