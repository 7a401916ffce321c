"""Simulated doors and lifts, with their drivers. Any physics can give them a body."""

import math
from typing import Protocol

from warehouse.compiled import Array
from warehouse.protocol import DeviceMode, DeviceRequest, DeviceState
from warehouse.settings.shape import Shape
from warehouse.site.building import Building, Cabin, Door, Lift, depth_in, gap_to
from warehouse.site.grid.floor import Pose

_REPEAT = 0.5
_SENSED = 0.03
"""Metres within which a door's own sensor sees a robot."""
_LIFT_DOOR = 2.0
"""Seconds in which a lift that stands opens its doors."""


class DeviceBodies(Protocol):
    """Is the physics in which doors stand, and lifts carry robots."""

    def set_shut(self, part: Door | Cabin, shut: bool) -> None:
        """Make a door, or a cabin's, solid or not."""

    def is_crossed(self, polygon: Array) -> bool:
        """Return whether a robot lies on the outline of a door or a cabin."""

    def carry(self, lift: Lift, start: int, end: int) -> int:
        """Move the robots in a cabin to another level, and return how many there are."""


class _Device:
    def __init__(self, name: str) -> None:
        self.request = DeviceRequest(name, 0)
        self.mode = DeviceMode.READY
        self.broken = False
        """It neither moves nor answers."""
        self.hindered = False
        """It was to shut in the last step, and a robot was in the way."""


class SimulatedDoor(_Device):
    """Opens in its seconds, and is solid until it is fully open. It shuts on no robot."""

    def __init__(self, door: Door, bodies: DeviceBodies) -> None:
        super().__init__(door.name)
        self._door, self._bodies = door, bodies
        self._share = float(bodies.is_crossed(door.leaf))
        bodies.set_shut(door, self._share < 1)
        self.open_on = "" if self._share == 1 else None

    def step(self, dt: float) -> None:
        wanted, was_open = self.request.wanted, self._share == 1
        self.hindered = was_open and not wanted and self._bodies.is_crossed(self._door.leaf)
        change = dt / self._door.seconds * (1 if wanted or self.hindered else -1)
        self._share = min(max(round(self._share + change, 6), 0.0), 1.0)
        self._share = 1.0 if self._share > 1 - 1e-4 and wanted else self._share
        if was_open != (self._share == 1):
            self._bodies.set_shut(self._door, was_open)
            self.open_on = None if was_open else ""

    def state(self) -> DeviceState:
        return DeviceState(self._door.name, self.request.number, self.mode, self._share == 1)


class SimulatedLift(_Device):
    """Goes where it is told in its seconds. In a fire it goes to its first level, and stays."""

    def __init__(self, lift: Lift, building: Building, bodies: DeviceBodies) -> None:
        super().__init__(lift.name)
        self._lift, self._bodies = lift, bodies
        self._names = {cabin: building.levels[cabin.level].name for cabin in lift.cabins}
        self._at = self._bound = self._goal = lift.cabins[0]
        self._left = 0.0
        """Seconds until it can be open at `_bound`."""
        self._granted = False
        self.rides, self.held = 0, 0.0
        """How often it has carried a robot, and the seconds for which the fleet has had it."""
        self.open_on: str | None = None
        """The level at which it stands open, if it does."""
        for cabin in lift.cabins:
            bodies.set_shut(cabin, True)

    def step(self, dt: float) -> None:
        """People get it only when the fleet has let go of it."""
        request, fire = self.request, self.mode is DeviceMode.FIRE
        self._granted = (
            request.wanted and (self._granted or self.mode is DeviceMode.READY) and not fire
        )
        self.held += dt * self._granted
        if fire:
            self._goal = self._lift.cabins[0]
        elif self._granted:
            self._goal = next((c for c, n in self._names.items() if n == request.level), self._goal)
        stays_open = (self._granted or fire) and self._goal is self._bound
        self.hindered = False
        if self.open_on is not None and not stays_open:
            self._shut()
        if self.open_on is None:
            self._travel(dt, stays_open)

    def _shut(self) -> None:
        self.hindered = self._bodies.is_crossed(self._at.polygon)
        if not self.hindered:
            self._bodies.set_shut(self._at, True)
            self.open_on, self._left = None, _LIFT_DOOR

    def _travel(self, dt: float, opens: bool) -> None:
        seconds = self._lift.seconds
        if self._at is self._bound is not self._goal and self._left <= _LIFT_DOOR:
            self._bound, self._left = self._goal, seconds
            return
        self._left = max(self._left - dt, 0.0 if opens else min(self._left, _LIFT_DOOR))
        if self._at is not self._bound and self._left <= max(seconds / 2, min(seconds, _LIFT_DOOR)):
            self.rides += bool(self._bodies.carry(self._lift, self._at.level, self._bound.level))
            self._at = self._bound
        if self._left < 1e-6 and opens:
            self._bodies.set_shut(self._at, False)
            self.open_on = self._names[self._at]

    def state(self) -> DeviceState:
        waiting = self.mode is DeviceMode.BUSY and self._granted
        return DeviceState(
            device=self._lift.name,
            answered=self.request.number,
            mode=DeviceMode.READY if waiting else self.mode,
            open=self.open_on is not None,
            level=self._names[self._at],
            granted=self._granted,
        )


class SimulatedDevices:
    """Runs all doors and lifts of a site, and records when each stood open."""

    def __init__(self, building: Building, bodies: DeviceBodies) -> None:
        self.lifts = {lift.name: SimulatedLift(lift, building, bodies) for lift in building.lifts}
        doors = {door.name: SimulatedDoor(door, bodies) for door in building.doors}
        self._devices: dict[str, SimulatedDoor | SimulatedLift] = {**doors, **self.lifts}
        self._sent: dict[str, tuple[DeviceState, float]] = {}
        self.openings: dict[str, list[tuple[float, float, str]]] = {n: [] for n in self._devices}
        """From when to when each was fully open, and on which level a lift was."""
        self._was_open: dict[str, str | None] = dict.fromkeys(self._devices)
        self.hindrances: list[tuple[float, str]] = []
        """When the fleet had one shut on a robot, which only its own sensor kept it from."""
        self._note(0.0)

    def on_request(self, request: DeviceRequest) -> None:
        """Of one run of traffic, it takes none that is older than the last."""
        device = self._devices.get(request.device)
        if device and not device.broken and not 0 < device.request.number - request.number < 2**31:
            device.request = request

    def set_mode(self, name: str, mode: DeviceMode, broken: bool = False) -> None:
        """Nobody is told that one is `broken`."""
        self._devices[name].mode, self._devices[name].broken = mode, broken

    def step(self, dt: float, now: float) -> None:
        for name, device in self._devices.items():
            before = device.hindered
            if not device.broken:
                device.step(dt)
            if (
                device.hindered
                and not before
                and device.request.number
                and device.mode == DeviceMode.READY
            ):
                self.hindrances.append((now, name))
        self._note(now)

    def _note(self, now: float) -> None:
        for name, device in self._devices.items():
            if (level := device.open_on) is not None:
                since = self.openings[name].pop()[0] if level == self._was_open[name] else now
                self.openings[name].append((since, now, level))
            self._was_open[name] = level

    def states(self, now: float) -> list[DeviceState]:
        """Return those that the drivers send now."""
        due = []
        for name, device in self._devices.items():
            state, (before, sent) = device.state(), self._sent.get(name, (None, -math.inf))
            if not device.broken and (state != before or now - sent >= _REPEAT - 1e-6):
                self._sent[name] = state, now
                due.append(state)
        return due


def crosses(polygon: Array, shape: Shape, pose: Pose) -> bool:
    """Return whether a robot keeps the door or the cabin with this outline from shutting."""
    return gap_to(polygon, shape, pose) < _SENSED and depth_in(polygon, shape, pose) < _SENSED
