"""Writes a site file with a fitted grid, and keeps what the given map or site says."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import cast

import yaml

from warehouse.errors import InputError
from warehouse.inputs.record import InputRecord, Value, parse_number
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites import places, zones
from warehouse.inputs.sites.levels import level_entries
from warehouse.inputs.sites.loader import FORMAT, is_image_map, named_map, read_site_document
from warehouse.inputs.sites.stations import RULE_KEYS
from warehouse.inputs.sites.types import types_content
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType, Site

_Keys = dict[str, object]
_ON_LEVELS = "zones", "doors", *places.KEYS
_TEXTS = "name", "level", "id", "type"
"""Keys whose values stay text, even if they look like numbers."""
_HEAD = """\
# A site. Its places and zones are in metres of the map. An edit of the map keeps the fit.
"""


def site_text(
    source: Path,
    placed: Mapping[str, object],
    ground: Site,
    grid: Floor,
    target: Path,
    types: Sequence[FittedType] = (),
) -> str:
    """`placed` is as `written_places` gives it. `ground` is what was fitted."""
    content = {**site_ground(source, target), **placed}
    assert grid.lines
    columns, rows = map(list, grid.lines)
    fit: dict[str, object] = {
        "origin": list(map(float, grid.origin)),
        "columns": columns,
        "rows": rows,
    }
    if ground.building.levels:
        fit["levels"] = {level.name: list(level.frame) for level in ground.building.levels}
    if types:
        content["types"], fit = types_content(types), {"cell_size": grid.cell_size, **fit}
    return dumped(content | {"fit": fit})


def site_ground(source: Path, target: Path | None) -> dict[str, object]:
    """Return all but the source's places and fit, for a file at `target`, or else anywhere.

    The zones and doors of all levels are listed together, each with its `level`.
    """
    document = read_site_document(source)

    def relative(path: Path) -> str:
        whole = path.resolve()
        return os.path.relpath(whole, target.resolve().parent) if target else str(whole)

    content: _Keys = {"format": FORMAT, "map": relative(source)}
    if document and not is_image_map(document):
        del content["map"]
    if document and "levels" in document:
        entries = level_entries(document).items()
        listed = {name: _ground_of(entry, source.parent, relative) for name, entry in entries}
        areas, doors = list[_Keys](), dict[str, _Keys]()
        for name, own in listed.items():
            areas += ({**zone, "level": name} for zone in cast(list[_Keys], own.pop("zones", ())))
            for door, keys in cast(dict[str, _Keys], own.pop("doors", {})).items():
                doors[door] = {**keys, "level": name}
        content |= {"levels": listed, "zones": areas, "doors": doors}
    return content | (_ground_of(document, source.parent, relative) if document else {})


def _ground_of(document: InputRecord, folder: Path, relative: Callable[[Path], str]) -> _Keys:
    content: _Keys = {}
    if document.has("grid"):
        content["grid"] = _Block(document.text("grid") + "\n")
    elif document.has("map") and not is_image_map(document):
        content["map"] = relative(path := named_map(document, folder))
        # Zones that a site gains take the place of its map's own, so those come along.
        if not any(map(document.has, zones.KEYS)) and (below := read_site_document(path)):
            inherited = below.renamed(key if key in zones.KEYS else None for key in below)
            content |= _ground_of(inherited, path.parent, relative)
    if document.has("map_id"):
        content["map_id"] = document.text("map_id")
    for key in filter(document.has, (*zones.KEYS, "doors", "lifts", *places.TABLES)):
        if isinstance(value := document[key], str):
            content[key] = relative(user_path(value, folder))
        elif value and key in ("doors", "lifts"):
            content[key] = {name: plain(entry) for name, entry in document.record(key).items()}
        elif value or key == "zones":
            content[key] = dict(value) if isinstance(value, dict) else plain(value)
    return content


def kept_fit(source: Path) -> dict[str, object]:
    document = read_site_document(source)
    keys = [key for key in ("types", "fit") if document and document.has(key)]
    return {key: plain(document[key]) for key in keys} if document else {}


def dumped(content: dict[str, object]) -> str:
    """In the earliest format that holds it, which more releases read."""
    stations = content.get("stations")
    entries = [*stations.values()] if isinstance(stations, dict) else []
    entries += chargers if isinstance(chargers := content.get("chargers"), list) else []
    newer = *RULE_KEYS, "dock"
    ruled = any(key in entry for entry in entries if isinstance(entry, dict) for key in newer)
    content = {
        k: value for k, value in content.items() if value or k not in ("doors", "lifts", "groups")
    }
    newest = ruled or not content.keys().isdisjoint(("types", "levels", "doors", *places.TABLES))
    content = _by_level(content) if "levels" in content else content
    content = content | {"format": FORMAT if newest else 2}
    return _HEAD + yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )


def _by_level(content: _Keys) -> _Keys:
    """Move each place, zone and door into the entry of its `level`."""
    listed = {name: dict(own) for name, own in cast(dict[str, _Keys], content["levels"]).items()}
    for key, value in ((key, content[key]) for key in _ON_LEVELS if key in content):
        named = isinstance(value, dict)
        items = value if isinstance(value, dict) else dict(enumerate(cast(list[_Keys], value)))
        if unknown := {str(item.get("level", "")) for item in items.values()} - listed.keys():
            raise InputError(f"the site has no level {min(unknown)!r}")
        for level, entry in listed.items():
            own = {
                name: {k: each for k, each in item.items() if k != "level"}
                for name, item in items.items()
                if item["level"] == level
            }
            entry |= {key: own if named else list(own.values())} if own else {}
    return {key: value for key, value in content.items() if key not in _ON_LEVELS} | {
        "levels": listed
    }


class _Block(str):
    """Text whose lines stay as they are."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Block, lambda to, text: to.represent_scalar("tag:yaml.org,2002:str", text, "|")
)


def plain(value: Value) -> object:
    """Return a value of a document with its numbers and flags as such."""
    if isinstance(value, dict):
        return {
            key: item if key in _TEXTS and isinstance(item, str) else plain(item)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return list(map(plain, value))
    try:
        return parse_number(value or "")
    except ValueError:
        return {"true": True, "false": False}.get(value or "", value)
