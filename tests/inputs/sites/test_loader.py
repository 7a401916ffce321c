import pytest

from warehouse.errors import InputError
from warehouse.inputs.shipped import shipped_names
from warehouse.inputs.sites.loader import load_site
from warehouse.resources import WORLDS
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.areas import largest_area

BASE = BaseSettings()


@pytest.mark.parametrize("name", shipped_names(WORLDS))
def test_a_shipped_world_is_connected(name):
    free = load_site(name, BASE).floor.free
    assert (largest_area(free) == free).all()


def test_the_papers_layout_has_its_size():
    floor = load_site("paper", BASE).floor
    assert (floor.width, floor.height) == (81, 80)


@pytest.mark.parametrize(
    "text",
    [
        "@@.\n...\n",
        "# the hall\n##.\r\n...\r\n\r\n",
        "1,1,0\n0,0,0",
        "type octile\nheight 2\nwidth 3\nmap\n@T.\nSE.\n",
    ],
)
def test_text_grids(tmp_path, text):
    (tmp_path / "grid").write_bytes(text.encode())
    assert load_site(str(tmp_path / "grid"), BASE).floor.rows() == ["@@.", "..."]


def test_a_site_adds_places_to_a_map_beside_it(tmp_path):
    (tmp_path / "hall.txt").write_text("@@.\n...\n")
    (tmp_path / "site.yaml").write_text(
        "map: hall.txt\nstations:\n  01: {x: 2.0, y: 1.2}\n"
        "chargers: [{col: 0, row: 1}]\nparking: [{station: 01}]\n"
    )
    site = load_site(str(tmp_path / "site.yaml"), BASE)
    assert (site.stations, site.chargers, site.parking) == ({"01": (2, 0)}, ((0, 1),), ((2, 0),))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.txt", "...\n..\n", "line 2: this row has 2 cells"),
        ("m.txt", "...\n.?.\n", "line 2: '.' is no cell"),
        ("m.txt", "@@\n", "no free cell"),
        ("m.txt", "", "no rows"),
        ("m.map", "height 999999999\nwidth 2\nmap\n..\n", "says height 999999999, but it is 1"),
        ("m.pgm", "P5", "give the YAML file"),
        ("s.yaml", "grid: |\n  ...\n  ..\n", "line 3: this row"),
        ("s.yaml", "map: demo\nstatoins: {}", "line 2: .* did you mean stations"),
        ("s.yaml", "map: demo\nchargers:\n- {col: 0, row: 0}", "line 3: a charger is on cell"),
        ("s.yaml", "map: s.yaml", "yet another map"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        load_site(str(tmp_path / name), BASE)


def test_every_public_map_has_a_large_connected_area(shared):
    maps = [*shared.glob("data/ros_maps/*/*.yaml"), *shared.glob("data/movingai/*.map")]
    maps = [path for path in maps if not path.stem.endswith(("_keepout", "_speed"))]  # Masks.
    assert maps
    for path in maps:
        site = load_site(str(path), BaseSettings(radius=0.125, clearance=0.075, cell_size=0.4))
        usable = largest_area(site.floor.free).sum() * site.floor.cell_size**2
        assert usable > 0.6 * site.walls.free.sum() * site.walls.cell_size**2, path
