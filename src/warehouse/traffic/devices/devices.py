"""A site's doors and lifts, as the rest of traffic sees them."""

from collections.abc import Collection, Set
from typing import NamedTuple

from warehouse.protocol import DeviceRequest, DeviceState, DeviceStatus, ReservationRequest
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.traffic.devices.doors import DoorControl
from warehouse.traffic.devices.lifts import LiftControl
from warehouse.traffic.reservations.roster import Roster


class Passage(NamedTuple):
    """Says what a move off the roadmap needs of doors and lifts."""

    doors: Collection[int] = ()
    ride: tuple[int, ...] = ()
    refusal: str = ""
    """What it must wait for before it may even be planned."""


class Devices:
    """Takes the states of doors and lifts, and decides what each is asked, and who may pass."""

    def __init__(self, grid: Roadmap, roster: Roster, silence: float) -> None:
        """`grid` is the roadmap of the robot for which the cells are laid out."""
        first = (roster.starts + 1) << 32
        self._grid, self._roster = grid, roster
        self.doors = DoorControl(grid, roster, silence, first)
        self.lifts = LiftControl(grid, roster, silence, first)
        self._links = {link.name: link for link in (*self.doors.links, *self.lifts.links)}

    def on_state(self, state: DeviceState, now: float) -> None:
        """A device that the site does not have is another fleet's."""
        if link := self._links.get(state.device):
            link.on_state(state, now)

    def passage(self, name: str, request: ReservationRequest) -> Passage:
        """For the move to a robot's place. The robot says which doors near it that passes."""
        doors = self._grid.doorways.near((*request.berth, *self._roster.queues.stand(name)))
        doors &= set(request.doors)
        if broken := doors & self.doors.broken:
            return Passage(refusal=self.doors.words(min(broken)))
        if not (ride := self.lifts.ride_for(name, request.berth)):
            return Passage(doors)
        if not self.lifts.admits(name, ride):
            return Passage(refusal=self.lifts.waiting_for.get(name) or "its turn at the lift")
        return Passage(doors, ride.key)

    def short_cut(self, cells: Collection[int]) -> Set[int] | None:
        """Return the doors near a way off the lanes; None unless they are all open."""
        doors = self._grid.doorways.near(cells)
        return doors if doors <= self.doors.opened else None

    def stride(self, request: ReservationRequest) -> Set[int] | None:
        """Likewise for a stride, which may go by a shut door as long as it does not touch it."""
        doorways, end = self._roster.roadmaps[request.robot].doorways, request.stride[-1]
        beside = doorways.near((request.origin, *request.stride))
        passed = set(doorways.passed(4 * request.origin, 4 * end)) if beside else set()
        beyond = self.short_cut(
            (*request.berth, end) if request.berth and end == request.target else ()
        )
        if beyond is None or end in doorways.cells or not passed <= self.doors.opened:
            return None
        return passed | beyond | (beside & set(request.doors) & self.doors.opened)

    def opened_for(self, request: ReservationRequest) -> tuple[int, ...]:
        return tuple(door for door in request.doors if door in self.doors.opened)

    def waiting_for(self, name: str) -> str:
        doors = self._roster.queues.awaited_doors(name) - self.doors.opened
        return self.doors.words(min(doors)) if doors else ""

    def requests(self, now: float) -> list[DeviceRequest]:
        return [request for link in self._links.values() for request in link.due(now)]

    def statuses(self, now: float) -> tuple[DeviceStatus, ...]:
        return *self.lifts.statuses(now), *self.doors.statuses()
