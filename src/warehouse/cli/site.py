"""`warehouse site`: fit the grid to a building, and store the fit in a site file."""

import argparse
import json
import re
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypedDict

from warehouse.cli import options
from warehouse.cli.progress import showing_progress
from warehouse.errors import InputError
from warehouse.inputs.document import read_mapping
from warehouse.inputs.robots import read_profiles
from warehouse.inputs.shipped import find_file, user_path, writable
from warehouse.inputs.sites import places, types
from warehouse.inputs.sites.draft import SiteDraft, write_site
from warehouse.inputs.sites.loader import (
    FORMAT,
    is_image_map,
    is_rmf_building,
    load_floor,
    load_ground,
    load_site,
    read_site_document,
)
from warehouse.inputs.sites.rmf import RmfBuilding, read_building
from warehouse.inputs.sites.rmf_maps import usable_places, write_building
from warehouse.inputs.sites.writer import site_text
from warehouse.inputs.sites.written import place_documents, written_places
from warehouse.pictures.map_picture import draw_roadmap, draw_site
from warehouse.resources import WORLDS
from warehouse.ros.runtime.processes.signals import on_ending
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.berths import LONGEST, snug
from warehouse.site.fitting.coverage import CoverageMeter
from warehouse.site.fitting.grid_base import grid_base
from warehouse.site.fitting.grid_fit import ROUNDS, fit_grid
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.reach import reach_of
from warehouse.site.site import Site
from warehouse.web.options import PageOptions, missing_libraries

_NAMED = 12
"""Of the places that a type does not reach, so many are named."""


class _Reach(TypedDict):
    """Says what one type reaches, as `--json` prints it."""

    shape: str
    places: int
    missed: list[str]
    picture: str


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "map",
        metavar="MAP",
        help="a map, a site whose places and zones are kept, or Open-RMF's .building.yaml",
    )
    parser.add_argument("--out", metavar="FILE", required=True, help="the site file to write")
    parser.add_argument(
        "--picture", metavar="FILE", help="default: the site's name with -cells.png"
    )
    parser.add_argument(
        "--robots", metavar="FILE", help="fit for each profile in its column `hardware`"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON value")
    parser.add_argument(
        "--edit", action="store_true", help="then serve its editor; a site on itself keeps its fit"
    )
    parser.add_argument(
        "--web-port", type=options.port, default=0, metavar="PORT", help="default: any free one"
    )
    options.add_settings(parser, algorithms=False)


def run(args: argparse.Namespace) -> int:
    source = find_file(args.map, WORLDS, "world")
    document = read_mapping(source, FORMAT) if source.suffix.lower() in (".yaml", ".yml") else None
    if not (document and is_rmf_building(document)):
        return _run(args, source, None)
    building, target = read_building(document), _target(args.out, None)
    unfitted = target.with_suffix(".rmf.yaml")
    try:
        write_building(building, target, unfitted)
        return _run(args, unfitted, building)
    finally:
        unfitted.unlink(missing_ok=True)


def _run(args: argparse.Namespace, source: Path, building: RmfBuilding | None) -> int:
    """`building` has the places, if `source` was made from one of Open-RMF's."""
    fleet = _fleet(args, source)
    base = grid_base([each.base for each in fleet]) if fleet else options.settings_from(args).base
    if misfit := base.misfit():
        raise InputError(misfit)
    target = _target(args.out, source)
    if args.edit and (missing := missing_libraries()):
        raise InputError(f"--edit needs {missing}: install warehouse[web]")
    if not (args.edit and target.exists() and target.samefile(source)):
        _fit(args, source, target, base, fleet, building)
    return _edit(target, base, args.web_port) if args.edit else 0


def _fleet(args: argparse.Namespace, source: Path) -> list[Settings]:
    """The types to fit for: those of `--robots`, or else the site's own and that of the settings.

    There are none for a site that has one round type, which the settings describe.
    """
    usual = options.settings_from(args)
    if args.robots:
        profiles, plain = read_profiles(
            user_path(args.robots), partial(options.settings_from, args)
        )
        if not (profiles or plain):
            raise InputError(f"{args.robots}: lists no robots")
        return [settings for _, settings in profiles.values()] + [usual] * plain
    document = read_site_document(source)
    named = types.read_bases(document, usual.base) if document else []
    given = [usual] * bool(usual.base.footprint or (named and args.hardware))
    kept = [base for base in named if not given or base.type != usual.base.type]
    return [Settings(base=base) for base in kept] + given


def _fit(
    args: argparse.Namespace,
    source: Path,
    target: Path,
    base: BaseSettings,
    fleet: list[Settings],
    building: RmfBuilding | None,
) -> None:
    bases = [settings.base for settings in fleet]
    picture = writable("--picture", args.picture) or target.with_name(f"{target.stem}-cells.png")
    with showing_progress("fitting the grid") as show:
        ground = load_ground(source, base)
        survey = CoverageMeter(ground, base.reach, snug(base))
        if not survey.drivable.any():
            raise InputError(f"{source}: the map has no room for the robot")
        rounds = iter(range(2, ROUNDS + 2))
        grid = fit_grid(
            survey, base.cell_size, base.reach, on_round=lambda: show(next(rounds) / (ROUNDS + 2))
        )
        fitted = types.fit_types(ground.bounds, grid, bases)

        def load(path: Path) -> Site:
            try:
                return load_site(str(path), base)
            except InputError:
                if not args.edit:
                    raise
                return load_floor(path, base)  # The editor shows the place that is wrong.

        def write(placed: Mapping[str, object]) -> Site:
            try:
                text = site_text(source, placed, ground, grid, target, fitted)
                return write_site(text, target, load)
            except InputError as error:
                raise InputError(f"with the new fit, {error}") from None

        site = write(_placed(source, base, bases))
        if building:
            site = write(usable_places(building, site, base))
            site = replace(site, notes=(*building.notes, *site.notes))
        site = replace(
            site, notes=(*site.notes, *_ride_notes(site, fleet or [options.settings_from(args)]))
        )
        coverage = survey.coverage(site.floor)
        draw_site(site, picture, coverage)
        reaches = _draw_types(site, fleet, picture)
    options.print_notes(site, base)
    reached, beside = coverage.share(coverage.reached), coverage.share(coverage.beside)
    if args.json:
        files = {"site": str(target), "picture": str(picture)}
        print(json.dumps({**files, "reached": reached, "beside": beside, "types": reaches}))
        return
    print(f"{grid.width} x {grid.height} cells, turned by {grid.origin[2]:.4f} rad: {target}")
    print(f"robots reach {reached:.1%} of the drivable floor: {beside:.1%} beside a cell, and")
    print(f"{reached - beside:.1%} one at a time, by a last approach of up to {LONGEST:g} m")
    print(f"picture: {picture}")
    for name, reach in reaches.items():
        missed, count = reach["missed"], reach["places"]
        more = f" and {len(missed) - _NAMED} more" * (len(missed) > _NAMED)
        print(f"{name} ({reach['shape']}) reaches {count - len(missed)} of {count} places", end="")
        print(f"; not {', '.join(missed[:_NAMED])}{more}" * bool(missed))
        print(f"  its lanes: {reach['picture']}")


def _ride_notes(site: Site, fleet: list[Settings]) -> Iterator[str]:
    """Name each lift that a type cannot take to some of its levels."""
    levels = site.building.levels
    for robot_type in dict.fromkeys(map(RobotType.of, fleet)) if site.building.lifts else ():
        served = {key[:2] for key in roadmap_of(site, robot_type).rides}
        for number, lift in enumerate(site.building.lifts):
            missed = [levels[c.level].name for c in lift.cabins if (number, c.level) not in served]
            if missed:
                yield (
                    f"{robot_type.name} does not fit into the lift {lift.name} "
                    f"on {', '.join(missed)}, or cannot get there"
                )


def _draw_types(site: Site, fleet: list[Settings], picture: Path) -> dict[str, _Reach]:
    """Draw the lanes of each type beside the picture of the cells, and say what each reaches."""
    found, own = (
        dict[str, _Reach](),
        {settings.base.shape: RobotType.of(settings) for settings in fleet},
    )
    for fitted in site.types:
        reach = reach_of(roadmap := roadmap_of(site, own[fitted.shape]))
        name = re.sub(r"[^\w.-]", "_", fitted.name)
        file = picture.with_stem(f"{picture.stem.removesuffix('-cells')}-lanes-{name}")
        draw_roadmap(roadmap, reach, file)
        found[fitted.name] = {
            "shape": str(fitted.shape),
            "places": reach.places,
            "missed": list(reach.missed.values()),
            "picture": str(file),
        }
    return found


def _target(given: str, source: Path | None) -> Path:
    """An existing file is replaced only by a new fit of itself."""
    target = writable("--out", given) or user_path(given)
    if target.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"--out must end in .yaml, not {target.name!r}")
    if not target.exists() or not (document := read_site_document(target)):
        return target
    if is_image_map(document):
        raise InputError(f"--out {target} is a map, and would be lost; give another name")
    if not source and set(document):
        raise InputError(f"--out {target} exists, and would be lost; give another name")
    if source and not target.samefile(source) and set(document) - {"map", "fit", "types"}:
        raise InputError(f"--out {target} has more than a fit; to keep that, give it as MAP too")
    return target


def _placed(source: Path, base: BaseSettings, fleet: list[BaseSettings]) -> dict[str, object]:
    """The source's places as they are."""
    documents = (each for _, documents in place_documents(source) for each in documents)
    if not any(document.has(key) for document in documents for key in places.KEYS):
        return {}
    found = written_places(source, load_floor(source, base, fleet, refit=True), base)
    return {key: value for key, value in found.items() if value}


def _edit(target: Path, base: BaseSettings, port: int) -> int:
    from warehouse.web.editor import Editor
    from warehouse.web.server import WebServer

    editor = Editor(SiteDraft(target, target, base))
    with closing(WebServer(PageOptions(port=port), None, editor)) as server:
        on_ending(sys.exit)  # Also for a script's background job, which is born deaf to SIGINT.
        print(f"Editor: {server.address} (Ctrl-C ends it)", file=sys.stderr)
        signal.pause()
    return 0
