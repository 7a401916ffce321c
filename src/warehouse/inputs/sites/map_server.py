"""A `map_server` map: its YAML file, and the image that it names."""

import os
from pathlib import Path, PureWindowsPath

import numpy as np
from numpy.typing import NDArray

from warehouse import limits
from warehouse.inputs.record import InputRecord, suggestion
from warehouse.inputs.shipped import user_path
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Floor, Pose
from warehouse.site.maps.occupancy import Legend, read_costs, read_occupancy
from warehouse.site.maps.reduction import reduce_to_cells
from warehouse.site.site import Site

KEYS = (
    "image",
    "resolution",
    "origin",
    "mode",
    "negate",
    "free_thresh",
    "occupied_thresh",
    "unknown",
)


def read_map_server(document: InputRecord, folder: Path, base: BaseSettings, bare: bool) -> Site:
    """A `bare` map gets cells along its image's sides. Else its pixels stand in for them."""
    notes: list[str] = []
    for key in document:  # Nav2 ignores keys that it does not know, and other tools add their own.
        if key not in KEYS and (hint := suggestion(key, KEYS)).endswith("?"):
            notes.append(f"{document.where(key)}: {key} is ignored; {hint}")
    resolution = document.number("resolution", least=1e-4)
    origin, legend = _origin(document, notes), _legend(document)
    free, unknown, grey = read_occupancy(_image(document, folder, notes), legend)
    if grey:
        notes.append(
            f"{grey:,} pixels of grey 205 are blocked as unknown space, though free_thresh "
            f"{legend.free_thresh:g} would free them; to drive there, add `unknown: free` to "
            f"{document.source}"
        )
    walls = Floor(free=free, cell_size=resolution, origin=origin, unknown=unknown)
    cells = (walls.width * resolution / base.cell_size + 1) * (
        walls.height * resolution / base.cell_size + 1
    )
    limits.check_limit(cells, limits.CELLS, f"cells of {base.cell_size:g} m", document.source)
    if misfit := base.misfit():
        notes.append(f"{misfit}; the cells are for a robot that does fit")
    floor = reduce_to_cells(walls, base.cell_size, base.reach) if bare else walls
    return Site(floor, walls, notes=tuple(notes))


def read_mask(document: InputRecord, folder: Path) -> tuple[Floor, NDArray[np.int8]]:
    """One of Nav2's filter masks: where its pixels lie, and their values."""
    resolution, origin = document.number("resolution", least=1e-4), _origin(document, [])
    costs = read_costs(_image(document, folder, []), _legend(document))
    return Floor(costs <= 0, resolution, origin), costs


def _legend(document: InputRecord) -> Legend:
    free, occupied = document.number("free_thresh", 0.196), document.number("occupied_thresh", 0.65)
    if not 0 <= free <= occupied <= 1:
        raise document.error("0 <= free_thresh <= occupied_thresh <= 1 must hold", "free_thresh")
    mode = document.choice("mode", ("trinary", "scale", "raw"))
    unknown = document.choice("unknown", ("blocked", "free"))
    return Legend(
        mode=mode,
        negate=document.flag("negate", False),
        free_thresh=free,
        occupied_thresh=occupied,
        unknown_is_free=unknown == "free",
    )


def _origin(document: InputRecord, notes: list[str]) -> Pose:
    values = document.items_of("origin")
    if len(values) != 3:
        raise document.error("origin must be [x, y, yaw]", "origin")
    origin = InputRecord(document.source, document.lines.get("origin", document.line))
    origin.update(zip(("origin x", "origin y", "origin yaw"), values))
    if origin.text("origin yaw").lower().lstrip("+-.") in ("nan", "nan(ind)"):
        notes.append(f"{origin.where()}: the origin's yaw is not a number, and is taken as 0")
        origin["origin yaw"] = "0"
    return origin.number("origin x"), origin.number("origin y"), origin.number("origin yaw")


def _image(document: InputRecord, folder: Path, notes: list[str]) -> Path:
    named = document.text("image")
    path = user_path(named.replace("\\", "/"), folder)
    beside = folder / PureWindowsPath(named).name
    if os.path.isfile(path):  # noqa: PTH113 (somebody else's folder may be closed to us)
        return path
    if not beside.is_file():
        raise document.error(f"the image {named} does not exist", "image")
    notes.append(f"the image {named} does not exist, so {beside} is used")
    return beside
