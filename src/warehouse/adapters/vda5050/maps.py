"""The vehicles' names for our maps, and their frames."""

from dataclasses import dataclass, field

from warehouse.adapters.vda5050.messages import VehiclePosition
from warehouse.site.building import Building, Level
from warehouse.site.frames import compose
from warehouse.site.grid.floor import Pose


@dataclass(frozen=True)
class VehicleMaps:
    """Converts between the sheet and the maps of a vehicle. Each level is one of its maps."""

    usual: str | None = None
    """The vehicles' name for a site with no levels; None while that is not known."""
    building: Building = field(default_factory=Building)

    def _id(self, level: Level) -> str:
        return level.map_id or level.name or self.usual or ""

    def _levels(self) -> dict[str, Level]:
        levels = self.building.levels or [Level("")] * (self.usual is not None)
        return {self._id(level): level for level in levels}

    def to_own(self, pose: Pose) -> tuple[Pose, str]:
        """Return a pose on the sheet as a vehicle knows it, with its `mapId`."""
        level = self.building.level_at(*pose[:2])
        return level.own_pose(pose), self._id(level)

    def to_sheet(self, position: VehiclePosition | None) -> VehiclePosition | None:
        """Return None for a position on a map that is not ours."""
        if not position or not (level := self._levels().get(position.map_id)):
            return None
        return position._replace(pose=compose(level.frame, position.pose))

    def id_of(self, level: str, present: str) -> str:
        """Return the `mapId` of a level, or with none the `present` one if that is ours."""
        if not level and present in self._levels():
            return present
        return self._id(self.building.level_called(level))

    def stranger(self, position: VehiclePosition) -> str:
        """Say that a position is on none of our maps."""
        names = " or ".join(map(repr, self._levels()))
        ours = f"not on {names}" if names else "and vda5050.map_id must say which is ours, or any"
        return f"it is on the map {position.map_id[:100]!r}, {ours}"
