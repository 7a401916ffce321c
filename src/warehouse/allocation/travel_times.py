"""How many seconds a way takes one type of robot."""

from typing import NamedTuple

from warehouse.allocation.batch import Distances
from warehouse.settings.hardware import BaseSettings

_DETOURS = 1.2
"""Corners and other robots make a way take this much longer than at top speed."""
_HOLD_UPS = 1.05
"""The same on a lattice, whose distances have the turns in them."""


class TravelTimes(NamedTuple):
    """Turns one type's distances into seconds."""

    distances: Distances
    per_cell: float
    setting_off: float
    """What a leg takes beyond its cells: a turn, speeding up and braking."""

    @staticmethod
    def of(
        distances: Distances, base: BaseSettings, cell_size: float, on_cells: bool
    ) -> "TravelTimes":
        return TravelTimes(
            distances=distances,
            per_cell=(_DETOURS if on_cells else _HOLD_UPS) * cell_size / base.max_speed,
            setting_off=2 * base.max_speed / base.max_acceleration + 2 / base.max_turn_rate,
        )

    def drive(self, start: int, end: int) -> float:
        """Return the seconds from one cell to another."""
        if start == end:
            return 0.0
        return self.distances.length((start, end)) * self.per_cell + self.setting_off
