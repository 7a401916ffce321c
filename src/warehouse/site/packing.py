"""A site's geometry as bytes: for robots, which read no file, and for the store."""

import hashlib
import io
import json
from dataclasses import asdict, replace
from functools import lru_cache

import numpy as np

from warehouse.durable import restore
from warehouse.settings.shape import Shape
from warehouse.site.building import Building
from warehouse.site.docks import Dock
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType, Site
from warehouse.site.zones import Area, OneWay, Zones


def _floors(site: Site) -> dict[str, Floor]:
    floors = {"floor": site.floor, "walls": site.walls, "bounds": site.zones.bounds}
    return {name: floor for name, floor in floors.items() if floor}


@lru_cache(maxsize=2)
def pack(site: Site) -> bytes:
    """Without the stations' cells and the places to rest, which only the server needs."""
    facts = {name: (f.cell_size, f.origin, f.lines) for name, f in _floors(site).items()}
    text = json.dumps(
        {
            "floors": facts,
            "exact": list(site.exact.items()),
            "one_way": [asdict(zone) for zone in site.zones.one_way],
            "types": list(map(asdict, site.types)),
            "disc": site.disc and asdict(site.disc),
            "building": asdict(site.building),
            "docks": list(map(asdict, site.docks)),
        }
    )
    arrays = {name: floor.occupancy for name, floor in _floors(site).items()}
    if site.zones.speeds is not None:
        arrays["speeds"] = site.zones.speeds  # type: ignore[assignment]
    if site.zones.costs is not None:
        arrays["costs"] = site.zones.costs
    stream = io.BytesIO()
    np.savez_compressed(stream, facts=np.array(text), **arrays)  # type: ignore[arg-type]
    return stream.getvalue()


@lru_cache(maxsize=2)
def unpack(data: bytes) -> Site:
    """The robots of one process share the result."""
    with np.load(io.BytesIO(data)) as arrays:
        facts, floors = json.loads(str(arrays["facts"])), {}
        for name, (size, origin, lines) in facts["floors"].items():
            values = arrays[name]
            floor = Floor(values == 0, size, tuple(origin), values < 0)
            floors[name] = replace(floor, lines=lines and (tuple(lines[0]), tuple(lines[1])))
        speeds, costs = arrays.get("speeds"), arrays.get("costs")
    one_way = (
        OneWay(Area(tuple(map(tuple, zone["area"]["corners"]))), zone["yaw"])
        for zone in facts["one_way"]
    )
    return Site(
        floor=floors["floor"],
        walls=floors["walls"],
        exact={k if isinstance(k, str) else tuple(k): tuple(at) for k, at in facts["exact"]},
        zones=Zones(floors.get("bounds"), speeds, tuple(one_way), costs=costs),
        types=tuple(restore(FittedType, each) for each in facts.get("types", ())),
        disc=restore(Shape, facts["disc"]) if facts.get("disc") else None,
        building=restore(Building, facts.get("building", {})),
        docks=tuple(restore(Dock, each) for each in facts.get("docks", ())),
    )


@lru_cache(maxsize=2)
def digest(site: Site) -> int:
    """Above 0, and the same for two sites if a robot could not tell them apart."""
    total = hashlib.sha256(repr((list(site.exact.items()), site.zones.one_way)).encode())
    for floor in _floors(site).values():
        total.update(
            json.dumps((floor.free.shape, floor.cell_size, floor.origin, floor.lines)).encode()
        )
        total.update(floor.occupancy.tobytes())
    total.update(b"" if site.zones.speeds is None else site.zones.speeds.tobytes())
    total.update(b"" if site.zones.costs is None else site.zones.costs.tobytes())
    total.update(json.dumps(list(map(asdict, site.types))).encode() if site.types else b"")
    total.update(json.dumps(asdict(site.building)).encode() if site.building else b"")
    total.update(json.dumps(list(map(asdict, site.docks))).encode() if site.docks else b"")
    return 1 + int.from_bytes(total.digest()[:7], "big")
