"""Any kind of map, with the grid, the zones and the places that a site file adds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.document import read_mapping
from warehouse.inputs.record import InputRecord
from warehouse.inputs.shipped import find_file
from warehouse.inputs.sites import levels, places, types, zones
from warehouse.inputs.sites.devices import with_devices
from warehouse.inputs.sites.map_server import read_map_server
from warehouse.inputs.sites.stations import read_groups
from warehouse.inputs.text import read_text
from warehouse.resources import WORLDS
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.shape import Shape
from warehouse.site.building import Level
from warehouse.site.fitting.grid_base import grid_base
from warehouse.site.fitting.lattice import with_free_cells
from warehouse.site.grid.floor import Floor
from warehouse.site.maps.text_map import parse_text_map
from warehouse.site.site import Site
from warehouse.waiting import explained

FORMAT = 3
_LEVEL_KEYS = "map", "grid", "doors", *zones.KEYS, *places.KEYS, *places.TABLES
_IMAGES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")


def load_site(name_or_path: str, base: BaseSettings, fleet: Sequence[BaseSettings] = ()) -> Site:
    """A site that names no types is laid out for the `fleet`, or else for `base`."""
    return _load(find_file(name_or_path, WORLDS, "world"), base, fleet, refit=False, placed=True)


def load_floor(
    path: Path, base: BaseSettings, fleet: Sequence[BaseSettings] = (), refit: bool = False
) -> Site:
    """Return a site without its places, and with the cells still free that one-way zones cut off.

    For a `refit`, a fit that no longer suits the site's levels is left out.
    """
    return _load(path, base, fleet, refit, placed=False)


def _load(
    path: Path, base: BaseSettings, fleet: Sequence[BaseSettings], refit: bool, placed: bool
) -> Site:
    fleet = fleet or [base] * bool(base.footprint)
    base = grid_base(fleet) if fleet else base
    with explained(f"reducing {path.name} to cells", after=5):
        document = read_site_document(path)
        if document and "levels" in document:
            site = _read_levels(document, path, base, fleet, refit, placed)
        else:
            site = _read(document, path, base, fleet, nested=False, bare=True, placed=placed)
    if not site.floor.free.any():
        room = "" if site.floor is site.walls else " with room for the robot"
        raise InputError(f"{path}: the map has no free cell{room}")
    return site


def read_site_document(path: Path) -> InputRecord | None:
    """None for a text grid."""
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: an image has no scale; give the YAML file that names it")
    is_document = path.suffix.lower() in (".yaml", ".yml", ".json")
    document = read_mapping(path, FORMAT) if is_document else None
    if document and is_rmf_building(document):
        raise InputError(f"{path}: is Open-RMF's; `warehouse site {path} --out FILE` imports it")
    return document


def is_rmf_building(document: InputRecord) -> bool:
    listed = document.get("levels")
    entries = listed.values() if isinstance(listed, InputRecord) else ()
    return any(isinstance(entry, InputRecord) and "vertices" in entry for entry in entries)


def is_image_map(document: InputRecord) -> bool:
    return "image" in document or "resolution" in document


def named_map(document: InputRecord, folder: Path) -> Path:
    return find_file(document.text("map").replace("\\", "/"), WORLDS, "world", folder)


def load_ground(path: Path, base: BaseSettings) -> Site:
    """The walls, zones, doors and lifts of a map or site, to which a grid is to be fitted."""
    document = read_site_document(path)
    if document is None:
        return _grid_site(read_text(path), path, 1, base)
    if "levels" in document:
        return _sheet(document, path, base, refit=True)[0]
    site = _zoned(_under(document, path, base, nested=False, bare=False), document, path, base)
    return with_devices(site, document, {site.building.level_called(""): document})


def _sheet(
    document: InputRecord, path: Path, base: BaseSettings, refit: bool
) -> tuple[Site, dict[Level, InputRecord]]:
    """The ground of a site with levels, and each level's entry. An outdated fit is taken out."""
    document.allow_only(("levels", "lifts", "fit", "types", *places.TABLES))
    entries, grounds = levels.level_entries(document), {}
    for name, entry in entries.items():
        entry.allow_only((*_LEVEL_KEYS, "map_id"))
        own = entry.renamed(None if key == "map_id" else key for key in entry)
        grounds[name] = _zoned(_under(own, path, base, nested=False, bare=False), own, path, base)
    if not (frames := levels.kept_frames(document, grounds, base.cell_size)):
        if document.has("fit") and not refit:
            raise document.error("the levels have changed; run `warehouse site` again", "fit")
        frames = levels.new_frames(grounds, base.cell_size, by_walls=refit)
        document.pop("fit", None), document.pop("types", None)
    site = levels.on_one_sheet(entries, grounds, frames)
    by_level = dict(zip(site.building.levels, entries.values()))
    return with_devices(site, document, by_level), by_level


def _read_levels(
    document: InputRecord,
    path: Path,
    base: BaseSettings,
    fleet: Sequence[BaseSettings],
    refit: bool,
    placed: bool,
) -> Site:
    if named := types.read_bases(document, base):
        base = grid_base(named)
    site, entries = _sheet(document, path, base, refit)
    if document.has("fit"):
        grid = _fitted_grid(document.record("fit").lowered(), base)
        site = replace(site, types=types.read_types(document, base))
    else:
        grid = levels.plain_grid(site, base)
    if grid is not site.bounds:
        grid = with_free_cells(grid, site.bounds, base.reach)
    site = _for_fleet(replace(site, floor=grid, strict=True), base, fleet)
    if not placed:
        return site
    for level, entry in entries.items():
        below = entry.has("map") and read_site_document(named_map(entry, path.parent))
        site = places.with_level(site, level, [below, entry] if below else [entry], base)
    for entry in entries.values():
        site = replace(site, groups=read_groups(entry, site))
    return places.checked(places.with_places(site, document, base), path)


def _zoned(below: Site, document: InputRecord, path: Path, base: BaseSettings) -> Site:
    """A document's zones and masks replace those of the map below."""
    if not any(map(document.has, zones.KEYS)):
        return below
    return replace(below, zones=zones.read_zones(document, path.parent, below.walls, base))


def _read(
    document: InputRecord | None,
    path: Path,
    base: BaseSettings,
    fleet: Sequence[BaseSettings],
    nested: bool,
    bare: bool,
    placed: bool,
) -> Site:
    """Unless `bare`, a fit will take the place of an image's own cells."""
    if document is None:
        return _for_fleet(_grid_site(read_text(path), path, 1, base), base, fleet)
    if named := types.read_bases(document, base):
        base = grid_base(named)
    below = _under(document, path, base, nested, bare and not document.has("fit"), placed)
    base = base if document.has("fit") else below.on_grid(base)
    site = replace(_zoned(below, document, path, base), strict=document.format > 1)
    if not bare:
        return site
    if document.has("fit"):
        site = replace(
            Site(_fitted_grid(document.record("fit").lowered(), base), site.walls),
            notes=site.notes,
            zones=site.zones,
            strict=site.strict,
            types=types.read_types(document, base),
        )
    if document.has("fit") or site.zones is not below.zones:
        site = replace(site, floor=with_free_cells(site.floor, site.bounds, base.reach))
    site = with_devices(site, document, {site.building.level_called(""): document})
    site = _for_fleet(site, base, fleet)
    return places.checked(places.with_places(site, document, base), path) if placed else site


def _for_fleet(site: Site, base: BaseSettings, fleet: Sequence[BaseSettings]) -> Site:
    fitted = site.types or types.fit_types(site.bounds, site.floor, fleet)
    return replace(site, types=fitted, disc=Shape(base.radius, base.clearance))


def _under(
    document: InputRecord,
    path: Path,
    base: BaseSettings,
    nested: bool,
    bare: bool,
    placed: bool = False,
) -> Site:
    """The map that a document holds or names."""
    if is_image_map(document):
        return read_map_server(document, path.parent, base, bare)
    if nested and "levels" in document:
        raise document.error("a site's map cannot have levels", "levels")
    document.allow_only((*_LEVEL_KEYS, "fit", "types", "levels", "lifts"))
    if document.has("map") == document.has("grid"):
        raise InputError(f"{path}: needs one of the keys image, map and grid")
    if document.has("grid"):
        return _grid_site(document.text("grid"), path, document.lines.get("grid", 0) + 1, base)
    if nested:
        raise document.error("a site's map cannot name yet another map", "map")
    below = named_map(document, path.parent)
    if (named := read_site_document(below)) and named.has("doors"):
        raise named.error("doors belong in the site that names this map", "doors")
    return _read(named, below, base, (), nested=True, bare=bare, placed=placed)


def _grid_site(text: str, path: Path, first_line: int, base: BaseSettings) -> Site:
    floor = Floor(parse_text_map(text, path, first_line), base.cell_size)
    return Site(floor, floor)


def _fitted_grid(fit: InputRecord, base: BaseSettings) -> Floor:
    fit.allow_only(("origin", "cell_size", "columns", "rows", "levels"))
    origin, rights, ups = map(fit.numbers, ("origin", "columns", "rows"))
    if len(origin) != 3 or max(map(abs, origin)) > 1e7:
        raise fit.error("origin must be [x, y, yaw]", "origin")
    for key, lines in (("columns", rights), ("rows", ups[::-1])):
        gaps = [after - before for before, after in pairwise(lines)]
        if not lines or not all(base.cell_size - 1e-5 <= gap <= 4 * base.cell_size for gap in gaps):
            order = "rising" if key == "columns" else "falling"
            raise fit.error(
                f"{key} must be {order} and 1 to 4 cells of {base.cell_size:g} m apart; "
                "for another robot, run `warehouse site` again",
                key,
            )
    limits.check_limit(len(rights) * len(ups), limits.CELLS, "cells", fit.source)
    return Floor(
        free=np.ones((len(ups), len(rights)), bool),
        cell_size=base.cell_size,
        origin=(origin[0], origin[1], origin[2]),
        lines=(tuple(rights), tuple(ups)),
    )
