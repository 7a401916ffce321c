"""Any kind of map, with the stations, chargers and parking places that a site file adds."""

from dataclasses import replace
from pathlib import Path

from warehouse.errors import InputError
from warehouse.floor.grid import Cell, Floor
from warehouse.floor.site import Site
from warehouse.floor.text_map import parse_text_map
from warehouse.inputs.document import read_mapping
from warehouse.inputs.map_server import read_map_server
from warehouse.inputs.places import PLACE_COLUMNS, read_place, require_free
from warehouse.inputs.record import Record
from warehouse.inputs.shipped import find_file
from warehouse.inputs.text import read_text
from warehouse.resources import WORLDS
from warehouse.settings.hardware import BaseSettings
from warehouse.waiting import explained

_PLACES = ("stations", "chargers", "parking", "waiting")
_IMAGES = (".pgm", ".png", ".bmp", ".jpg", ".jpeg")


def load_site(name_or_path: str, base: BaseSettings) -> Site:
    path = find_file(name_or_path, WORLDS, "world")
    with explained(f"reducing {path.name} to cells", after=5):
        site = _read(path, base, nested=False)
    if not site.floor.free.any():
        room = "" if site.floor is site.walls else " with room for the robot"
        raise InputError(f"{path}: the map has no free cell{room}")
    return site


def _read(path: Path, base: BaseSettings, nested: bool) -> Site:
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: an image has no scale; give the YAML file that names it")
    if path.suffix.lower() not in (".yaml", ".yml", ".json"):
        return _grid_site(read_text(path), path, 1, base)
    document = read_mapping(path)
    if "image" in document or "resolution" in document:
        return _with_places(read_map_server(document, path.parent, base), document)
    document.allow_only(("map", "grid", *_PLACES))
    if document.has("map") == document.has("grid"):
        raise InputError(f"{path}: needs one of the keys image, map and grid")
    if document.has("grid"):
        site = _grid_site(document.text("grid"), path, document.lines.get("grid", 0) + 1, base)
    elif nested:
        raise document.error("a site's map cannot name yet another map", "map")
    else:
        name = document.text("map").replace("\\", "/")
        site = _read(find_file(name, WORLDS, "world", path.parent), base, nested=True)
    return _with_places(site, document)


def _grid_site(text: str, path: Path, first_line: int, base: BaseSettings) -> Site:
    floor = Floor(parse_text_map(text, path, first_line), base.cell_size)
    return Site(floor, floor)


def _with_places(site: Site, document: Record) -> Site:
    """Stations add to those of the map below; the other places replace its lists."""
    stations = dict(site.stations)

    def cell(entry: object, what: str, key: str) -> Cell:
        if not isinstance(entry, Record):
            raise document.error(f"{what} must be {{col: C, row: R}} or {{x: X, y: Y}}", key)
        place = entry.lowered()
        place.allow_only(PLACE_COLUMNS)
        return require_free(place, what, read_place(place, site.floor, stations), site.floor)

    def cells(key: str, what: str, below: tuple[Cell, ...]) -> tuple[Cell, ...]:
        listed = dict.fromkeys(cell(entry, what, key) for entry in document.items_of(key))
        return tuple(listed) if key in document else below

    for name, entry in document.record("stations").items():
        stations[name] = cell(entry, f"station {name}", "stations")
    chargers = cells("chargers", "a charger", site.chargers)
    parking = cells("parking", "a parking place", site.parking)
    waiting = cells("waiting", "a waiting place", site.waiting)
    return replace(site, stations=stations, chargers=chargers, parking=parking, waiting=waiting)
