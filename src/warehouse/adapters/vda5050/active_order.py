"""One order of a vehicle, from rest to rest. Its base only ever grows."""

import math
from collections.abc import Sequence

from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.adapters.vda5050.outbox import OrderNode, Outbox, VehicleOrder, new_id, node_index


class ActiveOrder:
    """Extends the base of one order, from the vehicle's start until it is at rest again.

    At most one update is on its way, and the next begins on that one's last released node.
    """

    def __init__(self, start: OrderNode, tolerance: float) -> None:
        """The vehicle must stand within `tolerance` metres of the start."""
        self.id, self._tolerance = new_id(), tolerance
        self.nodes = [start]
        """The base, and what is to be added to it."""
        self.passed = -1
        """The index of the last node that the vehicle has reported."""
        self.pending: VehicleOrder | None = None
        self._taken, self._updates = 0, 0
        """The released nodes and the updates that the vehicle has echoed."""
        self._horizon: Sequence[OrderNode] = ()
        self.arrived = False
        """It stands on the last of the nodes."""
        self.void = False
        """It has dropped the order, or cannot begin it."""

    def add(self, node: OrderNode) -> None:
        self.nodes.append(node)
        self.arrived = False

    @property
    def complete(self) -> bool:
        """The vehicle is free for another order."""
        return self.arrived and not (self.pending or self._horizon)

    @property
    def under_way(self) -> bool:
        return self.passed + 1 < self._taken

    def follow(self, state: VehicleState) -> None:
        if (order := self.pending) and order.is_echoed(state):
            self._taken, self._updates = order.first + len(order.base), order.update + 1
            self.pending, self._horizon = None, order.horizon
        if state.order == self.id:
            self.passed = max(
                self.passed, min(node_index(self.id, state.last_node), self._taken - 1)
            )
            self.void |= self.under_way and not (state.released or state.driving)
        elif self._taken or not state.position:
            self.void = True
        else:
            self.void |= math.dist(state.position.pose[:2], self.nodes[0][:2]) > self._tolerance
        self.arrived = self.passed + 1 == len(self.nodes) and not (state.driving or self.void)

    def push(self, outbox: Outbox, horizon: Sequence[OrderNode], now: float) -> None:
        if not self.pending and (self._taken < len(self.nodes) or horizon != self._horizon):
            first = max(self._taken - 1, 0)
            self.pending = VehicleOrder(self.id, self.nodes[first:], horizon, self._updates, first)
        if self.pending:
            outbox.push(self.pending, now)
