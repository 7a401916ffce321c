"""The states of a vehicle that instant actions switch: its pause, its charging, and its order."""

from collections import defaultdict

from warehouse.adapters.vda5050.memory import VehicleMemory
from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.adapters.vda5050.outbox import Outbox
from warehouse.adapters.vda5050.patience import Backoff
from warehouse.adapters.vda5050.tracker import VehicleTracker

_REPEAT, _REPEAT_CHARGING = 1.0, 5.0
_DUTIES = {
    "cancelOrder": "cancel its order",
    "stopPause": "end its pause",
    "stopCharging": "stop charging",
}
_TIMEOUTS = 3
"""After so many time-outs, a vehicle that has not done one of those has a fault."""


class Switches:
    """Pauses, charges or cancels a vehicle by instant actions, repeated until its state agrees."""

    def __init__(
        self, outbox: Outbox, contact: VehicleTracker, memory: VehicleMemory, timeout: float
    ) -> None:
        self._outbox, self._contact, self._memory, self._timeout = outbox, contact, memory, timeout
        self._repeats: dict[str, Backoff] = defaultdict(Backoff)
        self._names: dict[str, list[str]] = {}
        """The ids of the last action of each kind."""
        self._braked, self._obeyed = False, True
        self._probes: dict[str, float] = {}
        """The ids of requests for the state that were sent after the last order, and when."""

    def _ask(self, kind: str, now: float, period: float = _REPEAT) -> list[str]:
        """Return the action's ids, if it was due. What stops a vehicle is sent in any mode."""
        allowed = self._contact.obeys or kind in ("startPause", "cancelOrder")
        if not (allowed and self._repeats[kind].take(period, now)):
            return []
        self._names[kind] = self._outbox.instant(kind)
        return self._names[kind]

    def review(self, state: VehicleState | None) -> None:
        """Begin anew with each action that the vehicle has carried out, or could not hear."""
        if self._obeyed != (obeys := bool(state) and self._contact.obeys):
            self._obeyed = obeys
            for repeats in self._repeats.values():
                repeats.reset()
        if state:
            self._repeats["startPause" if state.paused else "stopPause"].reset()
            self._repeats["startCharging" if state.charging else "stopCharging"].reset()
        if state and not (state.driving or state.nodes):
            self._repeats["cancelOrder"].reset()

    def is_ignored(self, kind: str, now: float, timeouts: int = 1) -> bool:
        return now - self._repeats[kind].since > timeouts * self._timeout

    def is_runaway(self, now: float) -> bool:
        """It keeps an order that it was told to cancel, so it is paused until it lets go."""
        return self.is_ignored("cancelOrder", now, _TIMEOUTS)

    def unheeded(self, state: VehicleState, now: float) -> str:
        """Say what the vehicle has long been told in vain, and what it says to that."""
        for kind in (kind for kind in _DUTIES if self.is_ignored(kind, now, _TIMEOUTS)):
            names = self._names[kind]
            results = (state.actions[name].result for name in names if name in state.actions)
            said = next(filter(None, (*map(state.about, names), *results)), "it gives no reason")
            return f"it does not {_DUTIES[kind]}: {said}"
        return ""

    def brake(self, now: float) -> None:
        """Pause it, without a wait for the disk."""
        self._repeats["stopPause"].reset()
        if not (self._contact.state and self._contact.state.paused):
            if self._contact.state and self._contact.state.driving and self._contact.obeys:
                self._repeats["startPause"].reset()
            self._ask("startPause", now)
            self._braked = True

    def pause(self, wanted: bool, now: float) -> None:
        """A pause by the vehicle's own button is not ours to end. It may raise OSError."""
        state, memory = self._contact.state, self._memory
        if wanted:
            self.brake(now)
        else:
            self._repeats["startPause"].reset()
        if self._braked:
            memory.note(paused=True)
            self._braked = False
        elif state and not wanted and memory.now.paused:
            if state.paused:
                self._ask("stopPause", now)
            elif self._contact.heard > self._repeats["startPause"].sent + _REPEAT:
                memory.note(paused=False)

    def charge(self, state: VehicleState, wanted: bool, now: float) -> None:
        self._repeats["stopCharging" if wanted else "startCharging"].reset()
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
        if waited or not self._contact.obeys or not state.actions.keys().isdisjoint(self._probes):
            self._probes = {}
            self._repeats["stateRequest"].reset()
            return True
        if now > ordered:
            self._probes |= dict.fromkeys(self._ask("stateRequest", now), now)
        return False
