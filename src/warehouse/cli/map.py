"""`warehouse map`: how a map is reduced to cells, and which of them are cut off."""

import argparse
import json
from pathlib import Path
from typing import TypedDict

import numpy as np

from warehouse.cli import options
from warehouse.inputs.shipped import user_path
from warehouse.inputs.sites.loader import load_site
from warehouse.inputs.sites.places import named_places
from warehouse.pictures.map_picture import draw_site
from warehouse.site.grid.areas import label_areas
from warehouse.site.grid.floor import Cell
from warehouse.site.site import Site

_WIDEST_TEXT = 120
_MOST_AREAS = 10


class _Area(TypedDict):
    cells: int
    first: Cell


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("map", metavar="NAME|FILE", help="a world, or a map or site file")
    parser.add_argument(
        "--picture",
        metavar="FILE",
        help="the cells drawn over the map (default: NAME-cells.png, or none with --json)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    options.add_settings(parser, algorithms=False)


def run(args: argparse.Namespace) -> int:
    base = options.settings_from(args).base
    site = load_site(args.map, base)
    options.print_notes(site, base)
    picture = args.picture or (None if args.json else f"{Path(args.map).stem}-cells.png")
    if picture:
        draw_site(site, user_path(picture))
    print(json.dumps(_report(site)) if args.json else _text(site) + f"\npicture: {picture}")
    return 0


def _cut_off(site: Site) -> list[_Area]:
    areas = label_areas(site.floor.free & ~site.connected.reshape(site.floor.free.shape))
    labels, firsts, sizes = np.unique(areas, return_index=True, return_counts=True)
    return [
        _Area(cells=int(size), first=site.floor.cell(first))
        for first, size in zip(firsts[labels > 0], sizes[labels > 0])
    ]


def _report(site: Site) -> dict[str, object]:
    floor = site.floor
    return {
        "rows": floor.rows(),
        "cell_size": floor.cell_size,
        "origin": floor.origin,
        "lines": floor.lines,
        "cut_off": _cut_off(site),
        "stations": dict(site.stations),
        "chargers": site.chargers,
        "parking": site.parking,
        "waiting": site.waiting,
        "notes": site.notes,
        "levels": {level.name: site.corner_of(level) for level in site.building.levels},
        "doors": [door.name for door in site.building.doors],
        "lifts": [lift.name for lift in site.building.lifts],
    }


def _text(site: Site) -> str:
    floor, cut_off = site.floor, _cut_off(site)
    x, y, yaw = floor.origin
    lines = floor.rows() if max(floor.free.shape) <= _WIDEST_TEXT else []
    lines += [
        f"{floor.width} x {floor.height} cells of {floor.cell_size:g} m; "
        f"bottom-left corner at x {x:g}, y {y:g}, yaw {yaw:g}",
        f"connected free cells: {site.connected.sum()}; cut-off areas: {len(cut_off)}",
    ]
    for area in cut_off[:_MOST_AREAS]:
        first = site.words_for(area["first"]), site.metres_of(area["first"])
        lines.append(f"  {area['cells']} cut off from cell {first[0]} on, at {first[1]}")
    for what, cell in named_places(site):
        if not site.connected[floor.index(cell)]:
            lines.append(f"  {what} is cut off, on cell {site.words_for(cell)}")
    lines += [
        f"level {level.name}: its cell (0, 0) is {site.corner_of(level)} here"
        for level in site.building.levels
    ]
    return "\n".join(lines)
