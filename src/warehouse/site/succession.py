"""Whether an edited site may take the place of an earlier one."""

from contextlib import suppress

from warehouse.errors import InputError
from warehouse.site.building import Level
from warehouse.site.grid.floor import Floor
from warehouse.site.maps.likeness import is_same_building
from warehouse.site.maps.sheet import cut_out
from warehouse.site.site import Site


def is_same_site(earlier: Site, site: Site) -> bool:
    """Level by level, since an edit of one may move the others on their sheet."""

    def walls(of: Site, level: Level) -> Floor:
        return cut_out(of.walls, level.extent, level.frame) if of.building.levels else of.walls

    alike = []
    for level in earlier.building.levels or [Level("")]:
        with suppress(InputError):  # The level is gone.
            present = walls(site, site.building.successor(level))
            alike.append(is_same_building(walls(earlier, level), present))
    return bool(alike) and all(alike)
