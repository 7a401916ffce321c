"""Makes a rehearsal's events happen, as the floor, an operator or a client would."""

from collections import deque
from collections.abc import Iterable

from warehouse.errors import InputError
from warehouse.floor.grid import Cell
from warehouse.inputs.events import Event, Happening
from warehouse.simulation.fleet import Fleet


class Director:
    def __init__(self, fleet: Fleet, events: Iterable[Event]) -> None:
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
            case Happening.BOX:
                self._boxes.add(event.cell)
            case Happening.UNBOX:
                self._boxes.discard(event.cell)
                fleet.world.set_box(event.cell, False)
            case Happening.BREAK | Happening.MEND:
                fleet.world.set_charger(event.cell, kind is Happening.MEND)
            case Happening.STOP | Happening.CLEAR:
                fleet.stop(event.name, kind is Happening.STOP)
            case Happening.CLOSE | Happening.OPEN | Happening.UNLOAD:
                scheduler.orders.obey(kind, event.name, 2 * event.cell)
            case Happening.CANCEL:
                scheduler.cancel(event.name, fleet.world.time)
            case Happening.CONFIRM:
                scheduler.confirm(event.name, fleet.world.time)
