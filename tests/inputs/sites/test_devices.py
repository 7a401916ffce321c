"""A site file's levels, doors and lifts."""

import copy
import math

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tests.buildings import SETTINGS, building
from warehouse.errors import InputError
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol.requests import Place


def loaded(folder, content):
    (folder / "site.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return load_site(str(folder / "site.yaml"), SETTINGS.base)


def changed(path, value):
    """The test building, with the value at a path of keys replaced, or with None removed."""
    entry = content = copy.deepcopy(building())
    for key in path[:-1]:
        entry = entry[key]
    entry[path[-1]] = value
    if value is None:
        del entry[path[-1]]
    return content


def test_each_level_keeps_its_own_frame_and_a_cabin_faces_its_opening(tmp_path):
    site = loaded(tmp_path, building())
    stops = [Place(x=0.5, y=3.5, level=level).resolve(site) for level in ("ground", "Upper")]
    assert [site.name(stop.cell) for stop in stops] == ["ground_west", "upper_west"]
    assert [device.seconds for device in site.building.doors] == [3, 3]
    for cabin in site.building.lifts[0].cabins:
        assert cabin.exit == pytest.approx(-math.pi / 2)


DOOR, CABINS = ("levels", "ground", "doors", "ground_door"), ("lifts", "A", "cabins")


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((*DOOR, "between"), [[5, 2.5]], "needs between"),
        ((*DOOR, "between"), [[1, 2.5], [2, 2.5]], "the map must show it open"),
        ((*DOOR, "seconds"), 0, "seconds must be above 0"),
        ((*DOOR, "second"), 3, "seconds"),
        ((*CABINS, "upper"), None, "two levels or more"),
        ((*CABINS, "upper", "yaw"), 1.0, "for all of its cabins, or for none"),
        ((*CABINS, "uper"), {"x": [2, 4], "y": [6, 8]}, "upper"),
        ((*CABINS, "upper"), {"x": [4, 6], "y": [6, 8]}, "is not free on the map"),
        ((*CABINS, "upper"), {"x": [8, 10], "y": [6, 8]}, "overlap"),
        (("lifts", "ground_door"), building()["lifts"]["A"], "overlap"),
        (("levels", "upper", "doors", "A"), {"between": [[5, 2.5], [6, 2.5]]}, "are called A"),
        (("levels", "upper", "stations", "ground_west"), {"x": 1.5, "y": 3.5}, "ground_west"),
        (("levels", "map"), {"grid": "..\n"}, "other than map"),
    ],
)
def test_a_mistake_is_named_with_its_file(tmp_path, path, value, words):
    with pytest.raises(InputError, match=words) as refusal:
        loaded(tmp_path, changed(path, value))
    assert "site.yaml" in str(refusal.value)


def paths(entry, before=()):
    for key, value in entry.items() if isinstance(entry, dict) else ():
        yield (*before, key)
        yield from paths(value, (*before, key))


NUMBERS = st.floats() | st.integers(-3, 14)
VALUES = st.recursive(
    NUMBERS | st.none() | st.booleans() | st.text(max_size=2),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("xy"), inner),
    max_leaves=5,
)


@given(st.sampled_from(list(paths(building()))), VALUES)
def test_any_value_anywhere_is_read_or_refused(tmp_path_factory, path, value):
    try:
        site = loaded(tmp_path_factory.mktemp("site"), changed(path, value))
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert all(0 < device.seconds <= 600 for device in site.building.devices)
