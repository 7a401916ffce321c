"""Turns the fleet's requests into Open-RMF's, and the states of its doors and lifts into ours.

The records have the fields of `rmf_door_msgs` and `rmf_lift_msgs` that matter here.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from warehouse.protocol import DeviceMode, DeviceRequest, DeviceState

DOOR_CLOSED, DOOR_MOVING, DOOR_OPEN = 0, 1, 2
END_SESSION, AGV_MODE = 0, 1
_STOPPED = 0
_HUMAN, _FIRE, _OFFLINE, _EMERGENCY = 1, 3, 4, 5
_SETTLING = 0.5
"""Seconds after a request in which a state that says open may still be from before it."""
_UNGRANTED, _IN_USE = 10.0, 60.0
"""A lift that gives no session within so many seconds counts as in use for so many more."""


class RmfDoorState(NamedTuple):
    """Holds a `DoorState`."""

    name: str
    mode: int


class RmfLiftState(NamedTuple):
    """Holds a `LiftState`."""

    name: str
    current_floor: str
    destination_floor: str
    door_state: int
    motion_state: int
    current_mode: int
    session_id: str


class RmfDoorRequest(NamedTuple):
    """Holds a `DoorRequest`."""

    name: str
    mode: int


class RmfLiftRequest(NamedTuple):
    """Holds a `LiftRequest`. Its doors are always to be open."""

    name: str
    request_type: int
    destination_floor: str


@dataclass
class _Asked:
    """Holds the last request that was passed on to one device."""

    request: DeviceRequest
    since: float
    answered: int = 0
    """The number of the latest request from which its states are sure to follow."""
    closings: int = 0


class RmfTranslator:
    """Speaks for the fleet as one requester and one session, to Open-RMF's supervisors."""

    def __init__(self, requester: str) -> None:
        self._requester = requester
        self._states: dict[str, RmfDoorState | RmfLiftState] = {}
        self._asked: dict[str, _Asked] = {}
        self._refused: dict[str, float] = {}

    def on_request(
        self, request: DeviceRequest, now: float
    ) -> RmfDoorRequest | RmfLiftRequest | None:
        """Traffic repeats its requests, and so they are repeated while the state disagrees.

        Only a device's own state tells whether it is Open-RMF's, and of which kind.
        """
        if not (state := self._states.get(request.device)):
            return None
        asked = self._asked.get(request.device)
        if not asked or asked.request != request:
            asked = _Asked(request, now, asked.answered if asked else 0)
            self._asked[request.device] = asked
        if isinstance(state, RmfLiftState):
            return self._lift_request(asked, state)
        if request.wanted:
            return RmfDoorRequest(state.name, DOOR_OPEN)
        return (
            RmfDoorRequest(state.name, DOOR_CLOSED)
            if self._lets_go(asked, state.mode != DOOR_CLOSED)
            else None
        )

    def _lets_go(self, asked: _Asked, held: bool) -> bool:
        """Once in any case, since a supervisor may have a request that the device never saw."""
        asked.closings += 1
        return held or asked.closings == 1

    def _lift_request(self, asked: _Asked, state: RmfLiftState) -> RmfLiftRequest | None:
        request, ours = asked.request, state.session_id == self._requester
        if not request.wanted:
            ends = self._lets_go(asked, ours)
            return RmfLiftRequest(state.name, END_SESSION, state.current_floor) if ends else None
        if not request.level and ours:
            return None
        return RmfLiftRequest(state.name, AGV_MODE, request.level or state.current_floor)

    def on_door(self, state: RmfDoorState, now: float) -> DeviceState:
        self._states[state.name], is_open = state, state.mode == DOOR_OPEN
        known = state.mode in (DOOR_CLOSED, DOOR_MOVING, DOOR_OPEN)
        mode = DeviceMode.READY if known else DeviceMode.OFFLINE
        return DeviceState(state.name, self._answered(state.name, is_open, now), mode, is_open)

    def on_lift(self, state: RmfLiftState, now: float) -> DeviceState:
        self._states[state.name] = state
        arrived = state.motion_state == _STOPPED and state.destination_floor in (
            "",
            state.current_floor,
        )
        is_open, mode = arrived and state.door_state == DOOR_OPEN, self._mode(state, now)
        return DeviceState(
            device=state.name,
            answered=self._answered(state.name, is_open, now),
            mode=mode,
            open=is_open,
            level=state.current_floor,
            granted=mode is DeviceMode.READY and state.session_id == self._requester,
        )

    def _mode(self, state: RmfLiftState, now: float) -> DeviceMode:
        if state.current_mode in (_FIRE, _OFFLINE, _EMERGENCY):
            return DeviceMode.FIRE if state.current_mode == _FIRE else DeviceMode.OFFLINE
        if state.session_id == self._requester and state.current_mode != _HUMAN:
            self._refused.pop(state.name, None)
            return DeviceMode.READY
        asked = self._asked.get(state.name)
        waited = now - asked.since if asked and asked.request.wanted else -math.inf
        if waited > _UNGRANTED:
            self._refused[state.name] = now
        busy = state.session_id or now - self._refused.get(state.name, -math.inf) < _IN_USE
        return DeviceMode.BUSY if busy else DeviceMode.READY

    def _answered(self, name: str, is_open: bool, now: float) -> int:
        """Open-RMF's states name no request, so an early one that says open is not believed."""
        if not (asked := self._asked.get(name)):
            return 0
        if not is_open or abs(now - asked.since) >= _SETTLING:
            asked.answered = asked.request.number
        return asked.answered
