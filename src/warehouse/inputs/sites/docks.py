"""The key `dock` of a site file's station or charger."""

from warehouse.inputs.record import InputRecord
from warehouse.site.docks import Dock
from warehouse.site.room import has_room
from warehouse.site.site import Exact, Site

_SHORTEST, _LONGEST = 0.1, 5.0


def read_dock(entry: InputRecord, what: str, place: Exact, site: Site) -> Dock | None:
    """`place` is the entry's own, which is the dock's staging pose."""
    given = entry.get("dock")
    if not isinstance(given, InputRecord) and not entry.flag("dock", False):
        return None
    if len(place) != 3:
        raise entry.error(f"{what} has a dock, so it needs the x, y and yaw of its staging pose")
    dock = Dock((place[0], place[1], place[2]))
    if isinstance(given, InputRecord):
        (given := given.lowered()).allow_only(("distance", "id", "type"))
        distance = given.number("distance", dock.distance)
        if not _SHORTEST <= distance <= _LONGEST:
            raise given.error(f"distance must be from {_SHORTEST} to {_LONGEST:g} m", "distance")
        dock = Dock(dock.staging, distance, given.text("id", ""), given.text("type", ""))
    if not has_room(site.walls, (dock.staging[:2], dock.pose[:2]), 0.01):
        raise entry.error(f"{what} has a wall between it and its dock; see its yaw and distance")
    return dock
