"""Traffic's side of the talk with one door or lift."""

import math

from warehouse.protocol import DeviceMode, DeviceRequest, DeviceState

FRESH = 2.0
"""Seconds for which a device's word that it is open lets robots in."""
_REPEAT = 1.0
_FAULTS = {DeviceMode.FIRE: "is in fire mode", DeviceMode.OFFLINE: "is offline"}


class DeviceLink:
    """Keeps what one device has been asked and what it has said, and notices when it fails."""

    def __init__(
        self, name: str, patience: float, silence: float, first: int, shared: bool = False
    ) -> None:
        """It has `patience` seconds to open, unless it is `shared` with people and they use it.

        Its requests are numbered from `first`.
        """
        self._shared = shared
        self.name, self._patience, self._silence = name, patience, silence
        self.request = DeviceRequest(name, first)
        self.state: DeviceState | None = None
        self._heard, self._sent = 0.0, (-1, -math.inf)
        self._asked = 0.0
        """Since when it has been wanted open, and able to, without being so."""
        self._stuck = self.released = False
        self.fault = ""
        """Why the fleet does not use it, in words that follow its name."""

    def on_state(self, state: DeviceState, now: float) -> None:
        self.state, self._heard = state, now

    def ask(self, wanted: bool, level: str, now: float) -> None:
        """One that has failed to open stays asked, since only that shows when it works again."""
        if self.released:
            wanted, level = False, ""
        elif self._stuck and not wanted:
            return
        if (wanted, level) != (self.request.wanted, self.request.level):
            self.request = DeviceRequest(self.name, self.request.number + 1, wanted, level)
            self._asked = now

    def answer(self, now: float) -> DeviceState | None:
        """Its state, if that is fresh, and follows from the present request."""
        state = self.state
        fresh = state and now - self._heard <= FRESH and state.answered == self.request.number
        return state if state and fresh and state.mode == DeviceMode.READY else None

    def is_open(self, now: float) -> bool:
        """It stands open because it has been asked to, at the level that was asked for."""
        state, request = self.answer(now), self.request
        return bool(state and request.wanted and state.open and request.level in ("", state.level))

    @property
    def is_busy(self) -> bool:
        return self._shared and self.state is not None and self.state.mode == DeviceMode.BUSY

    def review(self, released: bool, now: float) -> None:
        """Set `fault`."""
        self.released, mode = released, self.state.mode if self.state else DeviceMode.READY
        if released:
            fault = "has been released by the operator"
        elif now - self._heard > self._silence:
            fault = "does not answer"
        elif mode in (DeviceMode.READY, DeviceMode.BUSY):
            fault = ""
        else:
            fault = next((words for each, words in _FAULTS.items() if each == mode), "is offline")
        if fault or self.is_busy or self.is_open(now) or not self.request.wanted:
            self._asked, self._stuck = now, False
        self._stuck |= now - self._asked > self._patience
        self.fault = fault or "does not open" * self._stuck

    def due(self, now: float) -> list[DeviceRequest]:
        """Its request, on a change and now and then."""
        number, sent = self._sent
        if number == self.request.number and now - sent < _REPEAT:
            return []
        self._sent = self.request.number, now
        return [self.request]
