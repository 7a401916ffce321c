import json
import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.fleet import plant_sites
from benchmarks.fleet.floors import PIXEL, turned, write_map
from tests.fleets import grid
from warehouse.cli.main import main
from warehouse.inputs.config import load_settings
from warehouse.inputs.sites.loader import load_site
from warehouse.site.grid.floor import Floor
from warehouse.site.packing import digest, pack, unpack
from warehouse.site.room import has_room

BASE = load_settings().base


@pytest.fixture
def slanted(tmp_path):
    """Aisles of 1 m between racks of uneven depths, turned by 20 degrees."""
    free = np.ones((200, 195), bool)
    for left, right in ((20, 38), (58, 83), (103, 118), (138, 175)):
        free[25:175, left:right] = False
    return write_map(turned(free, 20), PIXEL, tmp_path)


def fit(capsys, source, target, status=0):
    assert main(["site", str(source), "--out", str(target), "--json"]) == status
    printed = capsys.readouterr()
    return printed.err if status else json.loads(printed.out)


def test_a_fit_reaches_every_aisle_and_a_bare_map_gets_a_note(slanted, tmp_path, capsys):
    assert main(["map", str(slanted), "--json"]) == 0
    assert "`warehouse site` would fit a grid" in capsys.readouterr().err
    assert fit(capsys, slanted, tmp_path / "s.yaml")["beside"] > 0.99
    site = load_site(str(tmp_path / "s.yaml"), BASE)
    floor = site.floor
    assert math.degrees(floor.origin[2]) == pytest.approx(20, abs=0.2)
    for cell in np.flatnonzero(floor.passable):
        for near in (near for near in floor.neighbours[cell] if near >= 0 and floor.passable[near]):
            ends = [floor.centre(floor.cell(end)) for end in (cell, near)]
            assert has_room(site.walls, ends, BASE.reach - 0.003) and math.dist(*ends) > 0.8 - 1e-5
    assert (tmp_path / "s-cells.png").exists()
    assert unpack(pack(site)).floor.matches(floor) and digest(unpack(pack(site))) == digest(site)


def test_robots_work_on_a_fitted_site_and_see_a_box_on_it(slanted, tmp_path, capsys):
    fit(capsys, slanted, site := tmp_path / "s.yaml")
    floor = load_site(str(site), BASE).floor
    row = floor.height // 2
    (tmp_path / "e.csv").write_text(f"time,event,col,row\n0,box,{floor.free[row].argmax()},{row}")
    problem = ["--map", str(site), "--robots", "3", "--tasks", "6", "--json"]
    assert main(["rehearse", *problem, "--events", str(tmp_path / "e.csv")]) == 0
    assert json.loads(capsys.readouterr().out)["tasks_done"] == 6
    assert main(["simulate", *problem]) == main(["world", "--map", str(site)]) == 0


def test_a_new_fit_keeps_places_in_metres_and_zones_and_overwrites_nothing_else(tmp_path, capsys):
    zone = "zones: [{x: [3, 5], y: [1, 2], speed: 0.4, no_waiting: false}]"
    (old := tmp_path / "old.yaml").write_text(f"map: demo\n{zone}")
    fit(capsys, old, old)
    before, after = load_site("demo", BASE), load_site(str(old), BASE)
    for name, cell in before.stations.items():
        place = after.exact.get(name) or after.floor.centre(after.stations[name])
        assert place == pytest.approx(before.floor.centre(cell), abs=0.01)
    assert after.zones.speed_at(np.array([4.0]), np.array([1.5])) == pytest.approx(0.4)
    assert "has more than a fit" in fit(capsys, "demo", old, status=2)


def test_a_map_is_never_overwritten(slanted, capsys):
    assert "is a map" in fit(capsys, slanted, slanted, status=2)


@given(st.lists(st.floats(0.8, 1.6), min_size=1, max_size=6), st.floats(-9, 19), st.floats(-3, 3))
def test_metres_and_cells_of_an_uneven_grid_convert_both_ways(gaps, along, yaw):
    lines = tuple(np.cumsum(gaps).tolist())
    floor = Floor(np.ones((len(gaps),) * 2, bool), 0.8, (1, 2, yaw), lines=(lines, lines[::-1]))
    assert floor.to_grid(*floor.to_map(along, along / 2)) == pytest.approx(
        (along, along / 2), abs=1e-5
    )
    assert floor.to_local(*floor.centre((0, 0))) == pytest.approx((lines[0], -lines[-1]))


def test_a_fit_for_a_fleet_says_what_each_type_reaches_and_refuses_any_other(tmp_path, capsys):
    plant_sites.write(9, tmp_path)
    site, robots = (str(tmp_path / name) for name in ("site.yaml", "robots.csv"))
    assert main(["site", site, "--out", site, "--robots", robots, "--json"]) == 0
    types = json.loads(capsys.readouterr().out)["types"]
    assert not types["tote"]["missed"] and 0 < len(types["pallet"]["missed"]) <= 4
    assert (tmp_path / "site-lanes-pallet.png").exists()
    fitted = load_site(site, BASE)
    assert unpack(pack(fitted)).types == fitted.types
    (tmp_path / "pallet.yaml").write_text("base: {radius: 0.7}")
    assert main(["rehearse", "--map", site, "--robots", robots]) == 2
    assert "`warehouse site SITE --out SITE --robots FILE`" in capsys.readouterr().err


def test_a_new_fit_leaves_every_place_where_it_was_put(tmp_path, capsys):
    given = {
        "chargers": [{"x": 2.5, "y": 2.0}, {"x": 3.1, "y": 2.0}],
        "parking": [{"x": 5.5, "y": 2.3}],
    }
    (site := tmp_path / "s.yaml").write_text(grid(["." * 12] * 6, yaml.safe_dump(given)))
    fit(capsys, site, site)
    assert given.items() <= yaml.safe_load(site.read_text()).items()
