"""Judges the edits of a site thing by thing, so that a fault is shown on what causes it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from warehouse.compiled import Array
from warehouse.errors import InputError
from warehouse.inputs.document import parse_document
from warehouse.inputs.places import read_exact
from warehouse.inputs.record import InputRecord, RecordError
from warehouse.inputs.sites import places
from warehouse.inputs.sites.devices import with_devices
from warehouse.inputs.sites.docks import read_dock
from warehouse.inputs.sites.draft import GROUND, Edits, SiteDraft
from warehouse.inputs.sites.zones import ZoneEntry, read_zone
from warehouse.site.berths import Misplaced, settle
from warehouse.site.building import Level
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Exact, Site
from warehouse.site.zones import centres, finer, strong_components

Key = tuple[str, str | int]
"""A key of the site file, and a name or an index under it."""
_Thing = Mapping[str, object]
_NO_WAY = "no way leads there from the rest of the floor"
_BORDER = 1.5
"""Cells within which a zone borders on floor that is cut off."""


class _Ground(NamedTuple):
    judge: places.ZoneJudge
    """Of the site with no places, and only the zones, doors and lifts that have no fault."""
    zones: dict[int, ZoneEntry]
    """On the sheet, by their indexes."""
    faults: dict[Key, str]


@dataclass(frozen=True)
class SiteVerdict:
    """Holds what keeps edits from being saved, and the floor on which they were judged."""

    ground: Site
    faults: dict[Key, str]
    other: str
    """A fault that is no single thing's."""


def _things(edits: Edits, kind: str) -> dict[str | int, _Thing]:
    listed = edits.get(kind, ())
    pairs = listed.items() if isinstance(listed, dict) else enumerate(cast(list[_Thing], listed))
    return dict(pairs)


def _record(content: _Thing) -> InputRecord:
    return cast(InputRecord, parse_document(json.dumps(content), Path("site.json")))


def _cause(error: ValueError) -> str:
    return error.cause if isinstance(error, RecordError) else str(error)


def _title(key: Key, edits: Edits) -> str:
    """Return a thing's name as the editor lists it."""
    kind, name = key
    if isinstance(name, str):
        return name
    return str(_things(edits, kind)[name].get("name") or f"{kind.removesuffix('s')} {name + 1}")


class SiteReview:
    """Finds the faults of a draft's edits. It holds while the draft's file stays as it is."""

    def __init__(self, draft: SiteDraft) -> None:
        self._draft, self._bare = draft, draft.floor()
        self.addresses = draft.addresses(self._bare)
        self.present = draft.present(self._bare)
        self._ground = lru_cache(maxsize=2)(self._lay_ground)

    def judge(self, edits: Edits) -> SiteVerdict:
        ground = self._ground(json.dumps({key: edits[key] for key in GROUND if key in edits}))
        faults, taken = dict(ground.faults), dict[tuple[str, Cell], tuple[Key, Exact]]()
        everything = {**edits, "addresses": self.addresses}
        for kind in (*places.KEYS, "addresses"):
            for name, thing in _things(everything, kind).items():
                key, record = (kind, name), _record(thing)
                cell, place, fault = self._served(ground.judge, record, kind)
                if cell and not fault and isinstance(name, int):  # These are known by their cells.
                    first, there = taken.setdefault((kind, cell), (key, place))
                    if there != place:
                        faults[key] = f"it shares a cell with {_title(first, edits)}; move one away"
                culprits = self._culprits(ground, record, cell, kind) if fault else []
                # A table may list addresses that no robot is meant to reach.
                if fault and (culprits or (kind, fault) != ("addresses", _NO_WAY)):
                    faults[key] = "; see ".join([fault, *(_title(z, edits) for z in culprits)])
                for zone in culprits:
                    faults.setdefault(zone, f"it keeps robots from {_title(key, edits)}")
        return SiteVerdict(ground.judge.site, faults, "" if faults else self._other_fault(edits))

    def _other_fault(self, edits: Edits) -> str:
        try:
            site = self._draft.site(edits)
        except InputError as error:
            return str(error)
        for name in site.stations.keys() - site.addresses - _things(edits, "stations").keys():
            return f"station {name} is in the map's own file, and must be removed there"
        return ""

    def _served(
        self, judge: places.ZoneJudge, record: InputRecord, kind: str
    ) -> tuple[Cell | None, Exact, str]:
        """Return a place's cell if it has one, the place as the site keeps it, and its fault."""
        site = judge.site
        try:
            index, place = settle(site, self._draft.base, read_exact(record, site)[1])
            read_dock(record, "it", place, site)
        except (InputError, Misplaced) as error:
            return None, (), _cause(error)
        cell = site.floor.cell(index)
        if fault := judge.fault(cell, kind in places.RESTING):
            return cell, place, f"it {fault}"
        return cell, place, "" if site.connected[index] else _NO_WAY

    def _culprits(
        self, ground: _Ground, record: InputRecord, cell: Cell | None, kind: str
    ) -> list[Key]:
        """Return the zones that spoil a place which is fine without any."""
        if self._served(places.ZoneJudge(self._bare), record, kind)[2]:
            return []
        site, floor = ground.judge.site, ground.judge.site.floor
        x, y = (np.array([at]) for at in read_exact(record, site)[1][:2])
        if cell and kind in places.RESTING and floor.index(cell) in site.no_waiting:
            suspects = [n for n, zone in ground.zones.items() if zone.no_waiting]
        elif cell:
            parts = strong_components(site.onward, floor.passable)
            x, y = (axis[parts == parts[floor.index(cell)]] for axis in centres(floor))
            apart = not site.connected[floor.index(cell)]
            suspects = [
                n
                for n, z in ground.zones.items()
                if (z.keep_out if apart else z.one_way is not None)
            ]
        else:
            suspects = [n for n, zone in ground.zones.items() if zone.keep_out]
            if not self._touching(ground, suspects, x, y):
                x, y = (axis[floor.passable & ~site.connected] for axis in centres(floor))
        return self._touching(ground, suspects, x, y)

    def _touching(self, ground: _Ground, zones: list[int], x: Array, y: Array) -> list[Key]:
        margin = _BORDER * ground.judge.site.floor.cell_size
        return [("zones", n) for n in zones if ground.zones[n].area.contains(x, y, margin).any()]

    def _lay_ground(self, text: str) -> _Ground:
        edits, bare = json.loads(text), self._bare
        faults, zones, image = dict[Key, str](), dict[int, ZoneEntry](), finer(bare.walls)
        sound: dict[str, dict[str | int, _Thing]] = {kind: {} for kind in GROUND}
        for kind in GROUND:
            for name, thing in _things(edits, kind).items():
                try:
                    if kind == "lifts":
                        with_devices(bare, _record({kind: sound[kind] | {name: thing}}), {})
                    elif kind == "doors":
                        level, own = self._on_level(thing)
                        with_devices(bare, _record({}), {level: _record({kind: {name: own}})})
                    else:
                        level, own = self._on_level(thing)
                        zones[int(name)] = read_zone(_record(own), image, level)
                    sound[kind][name] = thing
                except InputError as error:
                    faults[kind, name] = _cause(error)
        kept = {**sound, "zones": list(sound["zones"].values())}
        site = self._draft.floor(kept) if any(kept.values()) else bare
        return _Ground(places.ZoneJudge(site), zones, faults)

    def _on_level(self, thing: _Thing) -> tuple[Level, _Thing]:
        level = self._bare.building.level_called(str(thing.get("level", "")))
        return level, {key: value for key, value in thing.items() if key != "level"}
