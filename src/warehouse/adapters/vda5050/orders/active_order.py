"""One order of a vehicle, from rest to rest. Its base only ever grows."""

import math
from collections.abc import Sequence

from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.adapters.vda5050.outbox import OrderNode, Outbox, VehicleOrder, new_id, node_index
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose


class ActiveOrder:
    """Extends the base of one order, from the vehicle's start until it is at rest again.

    At most one update is on its way, and the next begins on that one's last released node.
    """

    def __init__(self, start: Pose, settings: Settings) -> None:
        self.id, self._settings = new_id(), settings
        self.nodes = [OrderNode.under(start)]
        """The base, and what is to be added to it."""
        self.passed = -1
        """The index of the last node that the vehicle has reported."""
        self.pending: VehicleOrder | None = None
        self._taken, self._updates = 0, 0
        """The released nodes and the updates that the vehicle has echoed."""
        self._reached = -1
        self._horizon: Sequence[OrderNode] = ()
        self.arrived = False
        """It stands on the last of the nodes."""
        self.void = False
        """The order is of no more use, and the vehicle needs a fresh one."""
        self.failure = ""
        """What the vehicle has done wrong, if that is why."""

    def add(self, node: OrderNode) -> None:
        self.nodes.append(node)
        self.arrived = False

    @property
    def complete(self) -> bool:
        """The vehicle is free for another order."""
        return self.arrived and not (self.pending or self._horizon)

    @property
    def is_sealed(self) -> bool:
        """It has been sent to a vehicle that takes no updates, and is not yet complete."""
        sent = bool(self.pending or self._taken)
        return sent and not (self._settings.vda5050.updates or self.complete)

    @property
    def under_way(self) -> bool:
        return self.passed + 1 < self._taken

    def follow(self, state: VehicleState) -> None:
        if (order := self.pending) and order.is_echoed(state):
            self._taken, self._updates = order.first + len(order.base), order.update + 1
            self.pending, self._horizon = None, order.horizon
        if state.order == self.id or (self._taken and not state.order):
            self._follow_own(state)
        elif self._taken or not state.position:
            self.void = True
        else:
            moved = math.dist(state.position.pose[:2], self.nodes[0][:2])
            self.void |= moved > self._settings.base.cell_size / 4
        self.arrived = self.passed + 1 == len(self.nodes) and not (state.driving or self.void)

    def _follow_own(self, state: VehicleState) -> None:
        """Vehicles name their last node in several ways, so at the end its position decides."""
        last, by_number = self._taken - 1, state.last_sequence // 2
        agreed = state.order and state.released == last - by_number
        named = max(node_index(self.id, state.last_node), by_number if agreed else -1)
        self.passed = max(self.passed, min(named, last))
        critical = [trouble.text for trouble in state.troubles if trouble.critical]
        if critical and self.under_way and not state.driving:
            self._fail(f"it reports {critical[-1]}")
        if state.released or state.driving or last < 0:
            return
        if self._reached == last or not (miss := self._miss(state)):
            self._reached = last  # It may then move by itself, as onto a charger's contacts.
            self.passed = last
        elif self.under_way:
            self._fail(f"it drops its orders: {state.about(self.id) or 'it gives no reason'}")
        elif last + 1 == len(self.nodes):
            self._fail(miss)
        if not state.order:  # It has ended the order, so there is nothing to update.
            self.void |= bool(self.pending) or last + 1 < len(self.nodes)
            self._horizon = ()

    def is_still_there(self, state: VehicleState) -> bool:
        """Check once more before an action. If it is not, the order has failed."""
        if miss := self._miss(state):
            self._fail(miss)
        return not miss

    def _miss(self, state: VehicleState) -> str:
        """Say how far the vehicle stands from the end of its base, if that is too far."""
        node, own = self.nodes[self._taken - 1], self._settings.vda5050
        if not state.position:
            return "it reports no position"
        x, y, yaw = state.position.pose
        metres = math.dist(node[:2], (x, y))
        radians = 0.0 if node.yaw is None else abs(math.remainder(yaw - node.yaw, math.tau))
        if metres <= own.tolerance and radians <= own.yaw_tolerance:
            return ""
        return (
            f"it stops {metres:.2f} m and {radians:.2f} rad from its node, beyond "
            "vda5050.tolerance or vda5050.yaw_tolerance"
        )

    def _fail(self, cause: str) -> None:
        self.void, self.failure = True, cause

    def push(self, outbox: Outbox, horizon: Sequence[OrderNode], now: float) -> None:
        """A vehicle that refuses an update after a horizon gets no horizon again."""
        horizon = horizon if outbox.horizon else ()
        if not self.pending and (self._taken < len(self.nodes) or horizon != self._horizon):
            first = max(self._taken - 1, 0)
            self.pending = VehicleOrder(self.id, self.nodes[first:], horizon, self._updates, first)
        if self.pending and self.pending.overdue and self._taken:
            self._fail("it does not take updates of its order")
            if self._horizon:
                outbox.drop_horizon()
        elif self.pending:
            outbox.push(self.pending, now)
