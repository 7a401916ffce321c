"""A floor with its true walls, its zones and its named places."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from warehouse.errors import InputError
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.shape import Shape
from warehouse.site.building import Building, Level
from warehouse.site.docks import Dock
from warehouse.site.grid.floor import NOWHERE, Cell, Floor
from warehouse.site.main_areas import main_areas
from warehouse.site.zones import Area, Zones, finer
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
    building: Building = field(default_factory=Building)
    """With levels, all the rest is on their common sheet."""
    docks: tuple[Dock, ...] = ()

    def dock_at(self, place: Exact) -> Dock | None:
        return next((dock for dock in self.docks if dock.is_staged_at(place)), None)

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

    @cached_property
    def bounds(self) -> Floor:
        """The pixels on which a robot may be. No lane and no place lies in a lift's cabin."""
        bounds = self.zones.bounds or self.walls
        if not self.building.lifts:
            return bounds
        bounds = finer(bounds)
        for cabin in (cabin for lift in self.building.lifts for cabin in lift.cabins):
            window, covered = Area(cabin.corners).pixels(bounds)
            bounds.free[window] &= ~covered
        return bounds

    @cached_property
    def with_cabins(self) -> "Site":
        """The same site for a robot that drives into a cabin, or out of one."""
        site = replace(self, building=replace(self.building, lifts=()))
        vars(site)["connected"] = self.connected
        return site

    @cached_property
    def connected(self) -> NDArray[np.bool_]:
        """[cell]: it is in an area of free cells with a lift, or else in its level's largest."""
        return main_areas(self.floor, self.floor.free, self.building).ravel()

    def level_of(self, cell: Cell) -> Level:
        return self.building.level_at(*self.floor.centre(cell))

    def corner_of(self, level: Level) -> Cell:
        """Return the cell of the sheet from which a level's own columns and rows count."""
        if len(self.building.levels) < 2:
            return 0, 0
        cols, rows = self.floor.to_grid(*np.array(level.extent).T)
        return max(math.ceil(cols.min() - 0.5), 0), max(math.ceil(rows.min() - 0.5), 0)

    def sheet_cell(self, cell: Cell, level: Level) -> Cell:
        """Return the sheet's cell for one of a level, or raise InputError if that has none such."""
        left, top = self.corner_of(level)
        found = cell[0] + left, cell[1] + top
        if self.building.levels and (min(cell) < 0 or self.level_of(found) != level):
            raise InputError(f"cell {cell} is outside the level {level.name}")
        return found

    def sheet_place(self, place: Exact, level: Level) -> Exact:
        """Likewise, for a place in metres."""
        found = level.to_sheet(place)
        if self.building.levels and self.building.level_at(*found[:2]) != level:
            raise InputError(f"x {place[0]:g}, y {place[1]:g} is outside the level {level.name}")
        return found

    def own_cell(self, cell: Cell) -> Cell:
        """Return a cell of the sheet as its level counts it."""
        left, top = self.corner_of(self.level_of(cell))
        return cell[0] - left, cell[1] - top

    def metres_of(self, cell: Cell) -> str:
        """Return in words where a cell's centre lies, in the frame of its level."""
        level = self.level_of(cell)
        x, y = level.to_own(self.floor.centre(cell))
        return f"x {x:.1f}, y {y:.1f}" + f" on {level.name}" * bool(level.name)

    def words_for(self, cell: Cell) -> str:
        """Return a cell as its user knows it, with its level if there are several."""
        several = len(self.building.levels) > 1
        return f"{self.own_cell(cell)} on {self.level_of(cell).name}" if several else str(cell)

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
        named = (name for name, at in self.stations.items() if at == cell)
        return next(named, "") or self.words_for(cell)
