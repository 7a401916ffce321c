"""A site file's `levels`: their maps and zones on one sheet."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from warehouse import limits
from warehouse.inputs.record import InputRecord
from warehouse.settings.hardware import BaseSettings
from warehouse.site.building import Building, Level
from warehouse.site.fitting.grid_fit import main_direction
from warehouse.site.grid.floor import WALL, Floor, Pose
from warehouse.site.maps.reduction import reduce_to_cells
from warehouse.site.maps.sheet import are_apart, blank_sheet, extent_of, lay_out, paste
from warehouse.site.site import Site
from warehouse.site.zones import Area, OneWay, Zones, finer
from warehouse.words import keyword

_MOST_LEVELS = 64
_WALL, _UNKNOWN, _FREE = range(3)
"""Of these, the least wins where a pixel of the sheet covers several of a level's."""


def level_entries(document: InputRecord) -> dict[str, InputRecord]:
    """Return each level's keys by its name."""
    listed, entries = document.record("levels"), dict[str, InputRecord]()
    limits.check_limit(len(listed), _MOST_LEVELS, "levels", document.source)
    for name in listed:
        if not name or keyword(name) in map(keyword, entries) or keyword(name) == "map":
            raise listed.error(
                f"each level needs a name of its own, other than map: {name!r}", name
            )
        entries[name] = listed.record(name).lowered()
        entries[name].take_format(document.format)
    if not entries:
        raise document.error("levels must name at least one", "levels")
    return entries


def kept_frames(document: InputRecord, grounds: Mapping[str, Site], size: float) -> list[Pose]:
    """Return where a site's fit has put its levels; none unless that still holds."""
    listed = document.record("fit").lowered().record("levels")
    if list(listed) != list(grounds):
        return []
    frames = [listed.numbers(name) for name in listed]
    if any(len(frame) != 3 or max(map(abs, frame)) > 1e7 for frame in frames):
        raise listed.error("a level's frame must be [x, y, yaw]")
    poses = [(x, y, yaw) for x, y, yaw in frames]
    return poses if are_apart([ground.walls for ground in grounds.values()], poses, size) else []


def new_frames(grounds: Mapping[str, Site], cell_size: float, by_walls: bool) -> list[Pose]:
    """Turn the levels so that their images line up, or for a fit, so that their walls do."""
    images = [ground.walls for ground in grounds.values()]
    turned = by_walls and len(images) > 1
    directions = [main_direction(finer(image)) if turned else image.origin[2] for image in images]
    return lay_out(images, directions, cell_size)


def on_one_sheet(
    entries: Mapping[str, InputRecord], grounds: Mapping[str, Site], frames: Sequence[Pose]
) -> Site:
    """Return the site with the levels' walls and zones. Its pixels stand in for its cells."""
    levels = tuple(
        Level(name, frame, extent_of(grounds[name].walls, frame), entry.text("map_id", ""))
        for (name, entry), frame in zip(entries.items(), frames)
    )
    images = [ground.walls for ground in grounds.values()]
    sheet = blank_sheet(images, frames, next(iter(entries.values())).source)
    kinds = np.full(sheet.free.shape, _UNKNOWN, np.int8)
    for image, frame in zip(images, frames):
        own = np.where(image.free, _FREE, np.where(image.occupancy == WALL, _WALL, _UNKNOWN))
        paste(sheet, kinds, image, own.astype(np.int8), frame)
    walls = replace(sheet, free=kinds == _FREE, unknown=kinds == _UNKNOWN)
    return Site(
        floor=walls,
        walls=walls,
        notes=tuple(note for ground in grounds.values() for note in ground.notes),
        zones=_zones(walls, dict(zip(levels, (ground.zones for ground in grounds.values())))),
        building=Building(levels),
    )


def _zones(walls: Floor, own: Mapping[Level, Zones]) -> Zones:
    if not any(zones.bounds for zones in own.values()):
        return Zones()
    bounds = finer(walls)
    allowed, speeds = bounds.free.copy(), np.full(bounds.free.shape, np.inf, np.float32)
    one_way, no_waiting = list[OneWay](), list[Area]()
    savings = np.zeros(bounds.free.shape, np.int8)  # Costs with a minus, as the least is pasted.
    for level, zones in own.items():
        if zones.bounds:
            paste(bounds, allowed, zones.bounds, zones.bounds.free, level.frame)
        if zones.bounds and zones.speeds is not None:
            paste(bounds, speeds, zones.bounds, zones.speeds, level.frame)
        if zones.bounds and zones.costs is not None:
            paste(bounds, savings, zones.bounds, -zones.costs, level.frame)
        no_waiting += (area.on_sheet(level.frame) for area in zones.no_waiting)
        one_way += (
            OneWay(
                zone.area.on_sheet(level.frame), math.remainder(zone.yaw + level.frame[2], math.tau)
            )
            for zone in zones.one_way
        )
    return Zones(
        bounds=replace(bounds, free=bounds.free & allowed),
        speeds=None if np.isinf(speeds).all() else speeds,
        one_way=tuple(one_way),
        no_waiting=tuple(no_waiting),
        costs=-savings if savings.any() else None,
    )


def plain_grid(site: Site, base: BaseSettings) -> Floor:
    """Return the cells of a sheet that has no fit. Levels that are text grids keep their own."""
    walls = site.walls
    if walls.cell_size == base.cell_size:
        return walls
    cells = walls.size * (walls.cell_size / base.cell_size) ** 2
    limits.check_limit(cells, limits.CELLS, f"cells of {base.cell_size:g} m", "the levels together")
    return reduce_to_cells(site.bounds, base.cell_size, base.reach)
