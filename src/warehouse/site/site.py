"""A floor with its true walls, its zones and its named places."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from warehouse.settings.hardware import BaseSettings
from warehouse.settings.shape import Shape
from warehouse.site.grid.areas import largest_area
from warehouse.site.grid.floor import NOWHERE, Cell, Floor
from warehouse.site.zones import Zones
from warehouse.words import keyword

Exact = tuple[float, ...]
"""A place's x and y, and perhaps its yaw. With none of them it is its cell's centre."""


@dataclass(frozen=True)
class FittedType:
    """Names a type of robot that a site was fitted for, and the lines on which it drives.

    They come on top of the grid's own, and are measured as `Floor.lines` are.
    """

    name: str
    shape: Shape
    columns: tuple[float, ...] = ()
    rows: tuple[float, ...] = ()


@dataclass(frozen=True)
class StationRules:
    """Says how long a stop at a station takes unless it says so, and how many loads lie there."""

    dwell: float = 0.0
    holds: int | None = None
    """The most; None for any number."""


_NO_RULES = StationRules()


@dataclass(frozen=True, eq=False)
class Site:
    """Describes a building to the fleet: its grid, true walls, zones and named places."""

    floor: Floor
    """The cells that robots plan on."""
    walls: Floor
    """The map at its full resolution. For a grid map it is `floor` itself."""
    stations: Mapping[str, Cell] = field(default_factory=dict)
    chargers: tuple[Cell, ...] = ()
    parking: tuple[Cell, ...] = ()
    notes: tuple[str, ...] = ()
    """What the user should know about how the map was read."""
    waiting: tuple[Cell, ...] = ()
    """Where robots should wait for their turn at a place nearby."""
    exact: Mapping[str | Cell, Exact] = field(default_factory=dict)
    """Of stations by their names, and of chargers and parking places by their cells."""
    zones: Zones = field(default_factory=Zones)
    strict: bool = False
    """A place at which a robot does not fit is refused, even if it lies on a free cell."""
    types: tuple[FittedType, ...] = ()
    disc: Shape | None = None
    """The round robot for which cells are free, and speed limits are widened."""
    rules: Mapping[str, StationRules] = field(default_factory=dict)
    """Of the stations that have any."""
    groups: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Names for several stations, of which any will do."""
    addresses: frozenset[str] = frozenset()
    """The stations that come from a table of locations. They are too many to label."""

    def on_grid(self, base: BaseSettings) -> BaseSettings:
        """The robot for which the grid is laid out. Without `types`, it is the given one."""
        if not (self.types and self.disc):
            return base
        disc, size = self.disc, self.floor.cell_size
        return replace(
            base, footprint="", radius=disc.radius, clearance=disc.clearance, cell_size=size
        )

    def fitted(self, shape: Shape) -> FittedType | None:
        return next((each for each in self.types if each.shape == shape), None)

    @property
    def bounds(self) -> Floor:
        """The pixels on which a robot may be."""
        return self.zones.bounds or self.walls

    @cached_property
    def connected(self) -> NDArray[np.bool_]:
        """[cell]: it is in the largest area of free cells."""
        return largest_area(self.floor.free).ravel()

    @cached_property
    def barred(self) -> NDArray[np.bool_]:
        """[cell, heading]: a one-way zone forbids the move."""
        return self.zones.barred(self.floor)

    @cached_property
    def onward(self) -> NDArray[np.int32]:
        """`floor.neighbours`, without the moves that one-way zones forbid."""
        return np.where(self.barred, np.int32(NOWHERE), self.floor.neighbours)

    @cached_property
    def one_way(self) -> NDArray[np.bool_]:
        """[cell]: some move from it is forbidden."""
        return np.asarray(self.barred.any(axis=1))

    @cached_property
    def no_waiting(self) -> frozenset[int]:
        return self.zones.unfit_for_waiting(self.floor)

    @cached_property
    def _station_words(self) -> dict[str, str]:
        return {keyword(name): name for name in reversed(list(self.stations))}

    def station_called(self, name: str) -> str:
        """The station's own spelling of a name in any letter case; empty if there is none."""
        return name if name in self.stations else self._station_words.get(keyword(name), "")

    def group_called(self, name: str) -> str:
        """Likewise, a group's."""
        return next((group for group in self.groups if keyword(group) == keyword(name)), "")

    def rules_of(self, station: str) -> StationRules:
        return self.rules.get(station, _NO_RULES)

    @cached_property
    def _stations_at(self) -> dict[tuple[Cell, Exact], str]:
        found = reversed(list(self.stations.items()))
        return {(cell, self.exact.get(name, ())[:2]): name for name, cell in found}

    def station_at(self, cell: Cell, place: Exact) -> str:
        """The name of the station that a stop is at, if any."""
        return self._stations_at.get((cell, place[:2]), "")

    def name(self, cell: Cell) -> str:
        """A station's name, or else the cell in words."""
        return next((name for name, at in self.stations.items() if at == cell), str(cell))
