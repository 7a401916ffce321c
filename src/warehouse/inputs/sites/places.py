"""A site file's stations, chargers, and places to park and to wait."""

from dataclasses import replace

from warehouse.errors import InputError
from warehouse.inputs.places import PLACE_COLUMNS, read_exact, require_free
from warehouse.inputs.record import InputRecord
from warehouse.inputs.sites.docks import read_dock
from warehouse.inputs.sites.stations import RULE_KEYS, read_groups, read_locations, read_rules
from warehouse.settings.hardware import BaseSettings
from warehouse.site.berths import Misplaced, settle
from warehouse.site.building import Level
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site, StationRules
from warehouse.site.zones import cut_off_by_one_ways

KEYS = ("stations", "chargers", "parking", "waiting")
TABLES = ("locations", "groups")
"""Keys in which the editor places nothing."""
RESTING = ("parking", "waiting")
_NOUNS = {
    "stations": "station",
    "chargers": "a charger",
    "parking": "a parking place",
    "waiting": "a waiting place",
}


def with_places(site: Site, document: InputRecord, base: BaseSettings) -> Site:
    """Stations add to those of the map below; the other places replace its lists."""
    site = _with_places(site, document, base, "")
    return replace(site, groups=read_groups(document, site))


def with_level(site: Site, level: Level, documents: list[InputRecord], base: BaseSettings) -> Site:
    """Add the places of one level: those of its map's own file, and then of its entry."""
    own = replace(site, stations={}, chargers=(), parking=(), waiting=())
    for document in documents:
        own = _with_places(own, document, base, level.name)
    for name in filter(site.station_called, own.stations):
        first = site.level_of(site.stations[site.station_called(name)]).name
        raise documents[-1].error(f"the station {name} is on both {first} and {level.name}")
    return replace(
        own,
        stations={**site.stations, **own.stations},
        exact={**site.exact, **own.exact},
        chargers=site.chargers + own.chargers,
        parking=site.parking + own.parking,
        waiting=site.waiting + own.waiting,
    )


def place_entry(
    document: InputRecord, entry: object, key: str, name: str = "", names_level: bool = False
) -> InputRecord:
    """Return an entry under one of the `KEYS`, once its own keys are known to suit that one."""
    if not isinstance(entry, InputRecord):
        what = f"{_NOUNS[key]} {name}".strip()
        raise document.error(f"{what} must be {{col: C, row: R}} or {{x: X, y: Y}}", key)
    entry = entry.lowered()
    own = (*RULE_KEYS, *["level"] * names_level) if key == "stations" else ()
    docked = ("dock",) if key in ("stations", "chargers") else ()
    entry.allow_only((*PLACE_COLUMNS, "yaw", *own, *docked))
    return entry


def _with_places(site: Site, document: InputRecord, base: BaseSettings, level: str) -> Site:
    stations, exact, notes = dict(site.stations), dict(site.exact), list(site.notes)
    site = replace(site, stations=stations, exact=exact)
    docks = list(site.docks)
    of_all_levels = bool(site.building.levels) and not level

    def place(given: object, key: str, name: str = "") -> tuple[Cell, Exact]:
        what = f"{_NOUNS[key]} {name}".strip()
        entry = place_entry(document, given, key, name, of_all_levels)
        entry.setdefault("level", level or None)
        cell, at = _settled(entry, what, site, base)
        docks.extend(filter(None, [read_dock(entry, what, at, site)]))
        return cell, at

    def places(key: str, below: tuple[Cell, ...]) -> dict[Cell, Exact]:
        listed: dict[Cell, Exact] = {}
        for cell, at in (place(entry, key) for entry in document.items_of(key)):
            if listed.get(cell, at) != at:
                where = site.words_for(cell)
                notes.append(
                    f"two {key} entries are served from cell {where}; the later one counts"
                )
            listed[cell] = at
        return listed if key in document else {cell: exact.get(cell, ()) for cell in below}

    taken = [*document.record("stations"), *(site.stations if of_all_levels else ())]
    rules, addresses = dict(site.rules), dict(read_locations(document, taken, of_all_levels, notes))
    for name, entry in (*document.record("stations").items(), *addresses.items()):
        stations[name], exact[name] = place(entry, "stations", name)
        assert isinstance(entry, InputRecord)
        rules[name] = read_rules(entry.lowered())
    chargers = places("chargers", site.chargers)
    parking = places("parking", site.parking)
    exact = {key: at for key, at in exact.items() if isinstance(key, str)} | chargers
    exact = (parking if site.types else {}) | exact  # Only a lattice has nodes off the centres.
    waiting = places("waiting", site.waiting)
    return replace(
        site,
        exact={key: at for key, at in exact.items() if at},
        chargers=tuple(chargers),
        parking=tuple(parking),
        waiting=tuple(waiting),
        notes=tuple(notes),
        rules={name: own for name, own in rules.items() if own != StationRules()},
        addresses=site.addresses.union(addresses),
        docks=tuple(dict.fromkeys(docks)),
    )


def _settled(record: InputRecord, what: str, site: Site, base: BaseSettings) -> tuple[Cell, Exact]:
    cell, place = read_exact(record, site)
    if not place:
        return require_free(record, what, cell, site), ()
    try:
        index, place = settle(site, base, place)
    except Misplaced as error:
        raise record.error(f"{what} at {error}") from None
    return site.floor.cell(index), place


def named_places(site: Site) -> list[tuple[str, Cell]]:
    return [
        *((f"station {name}", cell) for name, cell in site.stations.items()),
        *(("a charger", cell) for cell in site.chargers),
        *(("a parking place", cell) for cell in site.parking),
        *(("a waiting place", cell) for cell in site.waiting),
    ]


class ZoneJudge:
    """Says why a site's zones make a cell useless as a place."""

    def __init__(self, site: Site) -> None:
        self.site, one_way = site, site.zones.one_way
        self.trapped = (
            cut_off_by_one_ways(site.floor, site.onward, site.connected) if one_way else []
        )
        """The cells that one-way zones cut off."""

    def fault(self, cell: Cell, resting: bool) -> str:
        """`resting`: robots park or wait there. The answer follows the place's name."""
        floor = self.site.floor
        if not floor.is_free(cell):
            return "is in a keep-out zone"
        if floor.index(cell) in self.trapped:
            return "is cut off by a one-way zone: no robot could both reach and leave it"
        return "is in a no-waiting zone" * (resting and floor.index(cell) in self.site.no_waiting)


def checked(site: Site, source: object) -> Site:
    """Refuse places that the zones make useless, and block the cells that they cut off."""
    floor, judge, resting = site.floor, ZoneJudge(site), {*site.parking, *site.waiting}
    for what, cell in named_places(site):
        if cause := judge.fault(cell, cell in resting):
            raise InputError(f"{source}: {what}, on cell {site.words_for(cell)}, {cause}")
    trapped = judge.trapped
    if not trapped:
        return site
    free = floor.free.copy()
    free.flat[trapped] = False
    where = site.metres_of(floor.cell(trapped[0]))
    note = f"one-way zones cut off {len(trapped)} cells, as at {where}; they are blocked"
    return replace(site, floor=replace(floor, free=free), notes=(*site.notes, note))
