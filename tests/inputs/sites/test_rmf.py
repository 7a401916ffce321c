"""`warehouse site` on a building of Open-RMF's traffic editor."""

import pytest
import yaml

from warehouse.cli.main import main
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol.requests import Place
from warehouse.settings.hardware import BaseSettings


def level(name, pixels, shift, elevation):
    """A hall of 10 m by 6 m with a door in a wall across it, drawn with so many pixels a metre."""

    def at(x, y, *more):
        return [pixels * x + shift, pixels * y + shift, *more]

    corners = (0, 0), (10, 0), (10, 6), (0, 6), (3, 0), (3, 2.3), (3, 3.7), (3, 6)
    walls = (0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (6, 7)
    return {
        "elevation": elevation,
        "vertices": [
            *(at(*corner, 0, "") for corner in corners),
            at(1.5, 1.5, 0, "room"),
            at(5, 5, 0, f"{name}_charger", {"is_charger": [4, True]}),
        ],
        "walls": [[*ends, {}] for ends in walls],
        "doors": [[5, 6, {"name": [1, f"{name}_door"]}]],
        "floors": [{"vertices": [0, 1, 2, 3]}],
        "fiducials": [at(0, 0, "a"), at(10, 6, "b")],
        "measurements": [[0, 1, {"distance": [3, 10]}]] * (name == "L1"),
    }


LIFT = {"x": 170, "y": 24, "width": 2, "depth": 2, "yaw": 0, "reference_floor_name": "L1"}
BUILDING = {
    "name": "office",
    "reference_level_name": "L1",
    "levels": {"L1": level("L1", 20, 0, 0), "L2": level("L2", 35, 40, 5)},
    "lifts": {
        "lift": LIFT
        | {
            "doors": {"front": {"x": 0, "y": -1, "width": 1.4}},
            "level_doors": {"L1": ["front"], "L2": ["front"]},
        }
    },
}


def imported(folder, content):
    (source := folder / "office.building.yaml").write_text(yaml.safe_dump(content))
    return main(["site", str(source), "--out", str(folder / "site.yaml")])


def test_levels_of_different_scales_line_up_and_a_robot_delivers_between_them(tmp_path, capsys):
    assert imported(tmp_path, BUILDING) == 0
    assert "the one on L2 is called room_L2" in capsys.readouterr().err
    site = load_site(str(tmp_path / "site.yaml"), BaseSettings())
    for name, on in ("room", "L1"), ("room_L2", "L2"):
        stop = Place(name).resolve(site).on_level(site)
        assert (stop.level, stop.pose[:2]) == (on, pytest.approx((1.5, -1.5), abs=0.01))
    assert [device.name for device in site.building.doors] == ["L1_door", "L2_door"]
    assert (len(site.chargers), site.building.lifts[0].seconds) == (2, 15)
    (tmp_path / "tasks.csv").write_text("id,from,to\n1,room,room_L2\n")
    files = "--map", str(tmp_path / "site.yaml"), "--tasks", str(tmp_path / "tasks.csv")
    assert main(["rehearse", *files, "--robots", "1", "--quick", "--seconds", "200"]) == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"coordinate_system": "wgs84"}, "wgs84 are not read"),
        ({"reference_level_name": "L2"}, "L2 has no measurement"),
        ({"reference_level_name": "L9"}, "L9, which is no level"),
        ({"levels": {"L1": level("L1", 20, 0, 0) | {"walls": [[0, 99, {}]]}}}, "the vertex 99"),
    ],
)
def test_what_cannot_be_read_is_named_and_nothing_is_written(tmp_path, capsys, change, words):
    assert imported(tmp_path, BUILDING | change) == 2
    assert words in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1
