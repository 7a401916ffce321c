"""Writes a site file with a fitted grid, and keeps what the given map or site says."""

import os
from collections.abc import Sequence
from pathlib import Path

import yaml

from warehouse.inputs.record import Value, parse_number
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites import places, zones
from warehouse.inputs.sites.loader import FORMAT, is_image_map, named_map, read_site_document
from warehouse.inputs.sites.stations import RULE_KEYS
from warehouse.inputs.sites.types import types_content
from warehouse.site.grid.floor import Cell, Floor
from warehouse.site.site import FittedType, Site

_HEAD = """\
# A site. Its places and zones are in metres of the map. An edit of the map keeps the fit.
"""


def site_text(
    source: Path, before: Site | None, grid: Floor, target: Path, types: Sequence[FittedType] = ()
) -> str:
    """`before` has the source's places, if it has any. They are written in metres."""
    content = site_ground(source, target) | (places_of(before) if before else {})
    assert grid.lines
    columns, rows = map(list, grid.lines)
    fit: dict[str, object] = {
        "origin": list(map(float, grid.origin)),
        "columns": columns,
        "rows": rows,
    }
    if types:
        content["types"], fit = types_content(types), {"cell_size": grid.cell_size, **fit}
    return dumped(content | {"fit": fit})


def site_ground(source: Path, target: Path | None) -> dict[str, object]:
    """Return all but the source's places and fit, for a file at `target`, or else anywhere."""
    document = read_site_document(source)

    def relative(path: Path) -> str:
        whole = path.resolve()
        return os.path.relpath(whole, target.resolve().parent) if target else str(whole)

    content: dict[str, object] = {"format": FORMAT, "map": relative(source)}
    if document and document.has("grid"):
        del content["map"]
        content["grid"] = _Block(document.text("grid") + "\n")
    elif document and not is_image_map(document):
        content["map"] = relative(named_map(document, source.parent))
    for key in zones.KEYS if document else ():
        if document and document.has(key):
            mask = key != "zones" and relative(user_path(document.text(key), source.parent))
            content[key] = mask or _plain(document[key])
    for key in places.TABLES if document else ():
        if document and isinstance(value := document.get(key), str):
            content[key] = relative(user_path(value, source.parent))
        elif document and value:
            content[key] = dict(value) if isinstance(value, dict) else _plain(value)
    return content


def kept_fit(source: Path) -> dict[str, object]:
    document = read_site_document(source)
    keys = [key for key in ("types", "fit") if document and document.has(key)]
    return {key: _plain(document[key]) for key in keys} if document else {}


def dumped(content: dict[str, object]) -> str:
    """In the earliest format that holds it, which more releases read."""
    stations = content.get("stations")
    entries = stations.values() if isinstance(stations, dict) else ()
    ruled = any(key in entry for entry in entries if isinstance(entry, dict) for key in RULE_KEYS)
    newest = ruled or not content.keys().isdisjoint(("types", *places.TABLES))
    content = content | {"format": FORMAT if newest else 2}
    return _HEAD + yaml.dump(
        content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )


class _Block(str):
    """Text whose lines stay as they are."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Block, lambda to, text: to.represent_scalar("tag:yaml.org,2002:str", text, "|")
)


def _plain(value: Value) -> object:
    if isinstance(value, dict):
        return {key: item if key == "name" else _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    try:
        return parse_number(value or "")
    except ValueError:
        return {"true": True, "false": False}.get(value or "", value)


def places_of(site: Site) -> dict[str, object]:
    def metres(cell: Cell, key: str | Cell | None = None) -> dict[str, float]:
        place = site.exact.get(key or "", site.floor.centre(cell))
        return {axis: round(value, 4) for axis, value in zip(("x", "y", "yaw"), place)}

    def station(name: str) -> dict[str, float]:
        rules = {key: value for key, value in vars(site.rules_of(name)).items() if value}
        return metres(site.stations[name], name) | rules

    found = {
        "stations": {name: station(name) for name in site.stations if name not in site.addresses},
        "chargers": [metres(cell, cell) for cell in site.chargers],
        "parking": [metres(cell, cell) for cell in site.parking],
        "waiting": list(map(metres, site.waiting)),
    }
    return {key: value for key, value in found.items() if value}
