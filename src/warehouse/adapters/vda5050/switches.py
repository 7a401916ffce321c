"""The states of a vehicle that instant actions switch: its pause, its charging, and its order."""

import math
from collections import defaultdict

from warehouse.adapters.vda5050.memory import VehicleMemory
from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.adapters.vda5050.outbox import Outbox
from warehouse.adapters.vda5050.tracker import VehicleTracker

_REPEAT, _REPEAT_CHARGING = 1.0, 5.0


class Switches:
    """Pauses, charges or cancels a vehicle by instant actions, repeated until its state agrees."""

    def __init__(
        self, outbox: Outbox, contact: VehicleTracker, memory: VehicleMemory, timeout: float
    ) -> None:
        self._outbox, self._contact, self._memory, self._timeout = outbox, contact, memory, timeout
        self._sent: dict[str, float] = defaultdict(lambda: -math.inf)
        self._braked = False
        self._probes: dict[str, float] = {}
        """The ids of requests for the state that were sent after the last order, and when."""

    def _ask(self, kind: str, now: float, period: float = _REPEAT) -> str:
        """Return the action's id, if it was due."""
        if now - self._sent[kind] < period:
            return ""
        self._sent[kind] = now
        return self._outbox.instant(kind)

    def brake(self, now: float) -> None:
        """Pause it, without a wait for the disk."""
        if not (self._contact.state and self._contact.state.paused):
            self._ask("startPause", now)
            self._braked = True

    def pause(self, wanted: bool, now: float) -> None:
        """A pause by the vehicle's own button is not ours to end. It may raise OSError."""
        state, memory = self._contact.state, self._memory
        if wanted:
            self.brake(now)
        if self._braked:
            memory.note(paused=True)
            self._braked = False
        elif state and not wanted and memory.now.paused:
            if state.paused:
                self._ask("stopPause", now)
            elif self._contact.heard > self._sent["startPause"] + _REPEAT:
                memory.note(paused=False)

    def charge(self, state: VehicleState, wanted: bool, now: float) -> None:
        if wanted and not state.charging and state.battery < 1:
            self._ask("startCharging", now, _REPEAT_CHARGING)
        elif state.charging and not wanted:
            self._ask("stopCharging", now, _REPEAT_CHARGING)

    def cancel(self, state: VehicleState, busy: bool, now: float) -> bool:
        """Return whether the vehicle has no order, and none is still on its way to it.

        That is so once it has answered a request that was sent after the last order. A vehicle
        that does not list its answers is given the time-out instead.
        """
        ordered = self._outbox.ordered
        if state.nodes or busy:
            self._ask("cancelOrder", now)
            return False
        self._probes = {name: sent for name, sent in self._probes.items() if sent > ordered}
        waited = self._contact.heard - min(self._probes.values(), default=now) > self._timeout
        if waited or not state.actions.keys().isdisjoint(self._probes):
            self._probes = {}
            return True
        if now > ordered and (name := self._ask("stateRequest", now)):
            self._probes[name] = now
        return False
