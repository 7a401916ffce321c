"""A floor with its true walls and its named places."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from warehouse.floor.grid import Cell, Floor


@dataclass(frozen=True, eq=False)
class Site:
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

    def outline(self) -> dict[str, object]:
        """The cells and places, as the web pages draw them."""
        return {
            "rows": self.floor.rows(),
            "stations": [(name, *cell) for name, cell in self.stations.items()],
            "chargers": self.chargers,
            "parking": self.parking + self.waiting,
        }

    def name(self, cell: Cell) -> str:
        """A station's name, or else the cell in words."""
        return next((name for name, at in self.stations.items() if at == cell), str(cell))
