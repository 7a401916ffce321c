"""A site's places as its files state them, whether or not a robot could stand there."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from warehouse.inputs.places import read_exact
from warehouse.inputs.record import InputRecord, suggestion
from warehouse.inputs.sites import places
from warehouse.inputs.sites.levels import level_entries
from warehouse.inputs.sites.loader import named_map, read_site_document
from warehouse.inputs.sites.stations import read_locations, read_rules
from warehouse.inputs.sites.writer import plain
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Misplaced, settle
from warehouse.site.site import Site
from warehouse.words import keyword

WrittenPlace = dict[str, object]
"""Has `x`, `y` and perhaps `yaw` in the frame of its `level`, and its other keys."""
_POSE = "x", "y", "yaw"


def place_documents(source: Path) -> Iterator[tuple[str, list[InputRecord]]]:
    """Yield each level's name and the documents that give it places, its map's own first."""
    if not (document := read_site_document(source)):
        return
    for level, entry in (
        level_entries(document) if "levels" in document else {"": document}
    ).items():
        inherits = entry.has("map") and not entry.has("fit")
        below = inherits and read_site_document(named_map(entry, source.parent))
        yield level, [below, entry] if below else [entry]


def written_places(source: Path, floor: Site, base: BaseSettings) -> dict[str, object]:
    """Return the keys for places, in metres. `floor` is the source without its places."""
    stations = dict[str, WrittenPlace]()
    lists: dict[str, list[WrittenPlace]] = {key: [] for key in places.KEYS if key != "stations"}
    for level, documents in place_documents(source):
        own = {}
        for document in documents:
            site = floor if level else replace(floor, strict=document.format > 1)
            for name, entry in document.record("stations").items():
                record = places.place_entry(document, entry, "stations", name)
                stations[name] = _written(record, level, site, base, stations)
            for key in (key for key in lists if key in document):
                entries = (places.place_entry(document, e, key) for e in document.items_of(key))
                own[key] = [_written(entry, level, site, base, stations) for entry in entries]
        for key, listed in own.items():
            lists[key] += listed
    return {"stations": stations, **lists}


def written_addresses(source: Path, floor: Site, base: BaseSettings) -> dict[str, WrittenPlace]:
    """Likewise, the rows of its tables of locations."""
    tables = [(level, each) for level, documents in place_documents(source) for each in documents]
    if floor.building.levels and (document := read_site_document(source)):
        tables.append(("", document))
    return {
        name: _written(row, level or row.text("level", ""), floor, base, {})
        for level, document in tables
        for name, row in read_locations(document, (), bool(floor.building.levels) and not level, [])
    }


def _written(
    entry: InputRecord,
    level: str,
    site: Site,
    base: BaseSettings,
    stations: dict[str, WrittenPlace],
) -> WrittenPlace:
    entry["level"] = level or None
    found: WrittenPlace = {}
    if entry.has("x") or entry.has("y"):
        found |= _in_metres(entry, site, base)
    elif entry.has("station") and not entry.has("col"):
        name = entry.text("station")
        if not (known := [at for own, at in stations.items() if keyword(own) == keyword(name)]):
            raise entry.error(f"the site has no station {name!r}; {suggestion(name, stations)}")
        found |= {key: known[0][key] for key in _POSE if key in known[0]}
    else:
        cell = read_exact(entry, site)[0]
        centre = site.level_of(cell).to_own(site.floor.centre(cell))
        found |= {key: round(value, 4) for key, value in zip(_POSE, centre)}
    found |= {"yaw": entry.number("yaw")} if entry.has("yaw") else {}
    found |= {"level": level} if level else {}
    found |= {key: value for key, value in vars(read_rules(entry)).items() if value}
    return found | ({"dock": plain(entry["dock"])} if entry.has("dock") else {})


def _in_metres(entry: InputRecord, site: Site, base: BaseSettings) -> dict[str, float]:
    """Format 1 serves a place without room at the nearest with, which later ones must state."""
    place: tuple[float, ...] = entry.number("x"), entry.number("y")
    if not site.strict:
        with suppress(Misplaced):
            index, kept = settle(site, base, place)
            place = tuple(round(at, 4) for at in kept or site.floor.centre(site.floor.cell(index)))
    return dict(zip(_POSE, place))
