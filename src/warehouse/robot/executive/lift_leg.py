"""The leg of a journey that ends at a lift: where to wait, and when to drive in."""

from typing import NamedTuple

from warehouse.protocol import LiftInstruction
from warehouse.robot.navigation.route import Route
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.rides import Ride, RideKey


class LiftLeg(NamedTuple):
    """Says where a robot must go before it can go on to its destination."""

    node: int = NOWHERE
    """Its waiting place, or with `called` the landing. With none it waits where it is."""
    ride: Ride | None = None
    called: bool = False


def lift_leg(
    route: Route, destination: int, told: LiftInstruction, before: LiftLeg | None
) -> LiftLeg | None:
    """Return the leg that comes first, or None if the robot drives straight to its destination.

    A robot that has been granted the move into a cabin makes it, whatever its destination is now.
    """
    roadmap = route.roadmap
    if before and before.ride and before.called and route.leads_to(before.ride.way_in):
        return before
    if destination == NOWHERE:
        return None
    region, ride = (
        roadmap.whole[route.end],
        roadmap.rides.get(RideKey(told.lift, told.start, told.end)),
    )
    if ride and told.destination == destination and roadmap.whole[ride.way_in.node] == region:
        wait = told.wait if roadmap.is_usable(told.wait) else NOWHERE
        return LiftLeg(ride.way_in.node if told.called else wait, ride, told.called)
    apart = 0 != region != roadmap.whole[destination] != 0
    return LiftLeg() if apart and roadmap.rides else None
