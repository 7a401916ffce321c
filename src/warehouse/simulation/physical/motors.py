"""From the bases' commands to the speeds that their wheels strive for."""

import math
from collections import deque

import numpy as np

from warehouse.compiled import Array
from warehouse.settings.tree import Settings


class Motors:
    """Simulates how wheels follow commands: by a delay, a dead band, a lag and then a ramp.

    Each row of an array is a robot's v and w.
    """

    def __init__(self, settings: Settings, count: int) -> None:
        self._faults, self._acceleration = settings.simulator, settings.base.max_acceleration
        lever = settings.base.wheel_separation / 2
        self._to_wheels = np.array([[1, 1], [-lever, lever]])
        self._from_wheels = np.linalg.inv(self._to_wheels)
        self._under_way: deque[Array] = deque()
        self._lagging = np.zeros((count, 2))

    def targets(self, commands: Array, speeds: Array, dt: float) -> Array:
        faults = self._faults
        if faults.command_delay:
            commands = self._delayed(commands, faults.command_delay / dt)
        if faults.dead_band:
            wheels = commands @ self._to_wheels
            commands = (wheels * (np.abs(wheels) >= faults.dead_band)) @ self._from_wheels
        if faults.motor_lag:
            self._lagging += (commands - self._lagging) * -math.expm1(-dt / faults.motor_lag)
            commands = self._lagging
        if faults.wheel_ramp:
            most = self._acceleration * dt
            change = ((commands - speeds) @ self._to_wheels).clip(-most, most)
            commands = speeds + change @ self._from_wheels
        return commands

    def _delayed(self, commands: Array, steps: float) -> Array:
        """A command that arrives within a step counts for the rest of that step."""
        self._under_way.appendleft(commands)
        whole, part = int(steps), steps % 1
        while len(self._under_way) < whole + 2:
            self._under_way.append(np.zeros_like(commands))
        return (1 - part) * self._under_way[whole] + part * self._under_way.pop()
