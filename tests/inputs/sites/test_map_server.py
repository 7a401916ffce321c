import math

import numpy as np
import pytest
from PIL import Image

from warehouse.errors import InputError
from warehouse.inputs.sites.loader import load_site
from warehouse.settings.hardware import BaseSettings

SHADES = np.array([[254, 0, 205, 128, 230]], np.uint8)


@pytest.fixture
def load(tmp_path):
    """A map with one pixel for each cell."""

    def load(pixels=SHADES, file="m.png", **keys):
        if pixels is not None:
            Image.fromarray(pixels).save(tmp_path / file)
        keys = {"image": file, "resolution": 0.8, "origin": "[0, 0, 0]", "negate": 0, **keys}
        (tmp_path / "m.yaml").write_text("".join(f"{key}: {keys[key]}\n" for key in keys))
        return load_site(str(tmp_path / "m.yaml"), BaseSettings())

    return load


@pytest.mark.parametrize(
    ("keys", "row"),
    [
        ({}, ".@@@."),
        ({"file": "m.pgm"}, ".@@@."),
        ({"pixels": SHADES.astype(np.uint16) * 257}, ".@@@."),
        ({"free_thresh": 0.05}, ".@@@@"),
        ({"free_thresh": 0.6}, ".@@.."),
        ({"negate": 1}, "@.@@@"),
        ({"negate": "true", "pixels": 255 - SHADES, "free_thresh": 0.25}, ".@@@."),
        ({"unknown": "free"}, ".@..."),
        ({"mode": "scale", "unknown": "free"}, ".@@@."),
        ({"mode": "raw", "pixels": np.array([[0, 100, 255, 50]], np.uint8)}, ".@@@"),
        ({"pixels": np.array([[[255, 255, 200], [255, 255, 0]]], np.uint8)}, ".@"),
        (
            {"pixels": np.array([[[255] * 4, [255, 255, 255, 0], [205] * 3 + [255]]], np.uint8)},
            ".@@",
        ),
    ],
)
def test_shades_are_read_by_the_maps_keys(load, keys, row):
    assert load(**keys).floor.rows() == [row]


def test_grey_205_stays_blocked_under_a_free_thresh_of_a_quarter(load):
    site = load(free_thresh=0.25)
    assert site.floor.rows() == [".@@@."]
    assert "unknown: free" in site.notes[0]
    assert load(free_thresh=0.25, unknown="free").floor.rows()[0][2] == "."


def test_the_origins_yaw_turns_the_map(load):
    floor = load(origin=f"[10, 20, {math.pi / 2}]").floor
    assert floor.centre((4, 0)) == pytest.approx((9.6, 23.6))


@pytest.mark.parametrize("yaw", ["-nan", "nan", ".nan"])
def test_a_yaw_that_is_no_number_is_zero_with_a_note(load, yaw):
    site = load(origin=f"[1, 2, {yaw}]")
    assert site.floor.origin == (1, 2, 0)
    assert "yaw" in site.notes[0]


@pytest.mark.parametrize("image", ["/home/somebody/maps/m.png", r"C:\Users\somebody\m.png"])
def test_an_image_on_another_computer_is_found_beside_the_file(load, image):
    assert "is used" in load(image=image).notes[0]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "other.png"}, "line 1: the image other.png does not exist"),
        ({"image": "m.yaml"}, "not a readable image"),
        ({"resolution": 0}, "line 2: resolution must be at least"),
        ({"resolution": 5000}, "more than the limit"),
        ({"resolution": 0.01}, "no free cell with room"),
        ({"origin": "[0, 0]"}, "line 3: origin must be"),
        ({"free_thresh": 0.9}, "free_thresh <= occupied_thresh"),
        ({"mode": "binary"}, "mode must be one of"),
    ],
)
def test_a_bad_key_is_refused(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)


@pytest.mark.parametrize(("side", "message"), [(9000, "limit"), (90000, "limit"), (9, "readable")])
def test_an_image_is_judged_by_its_header_first(load, tmp_path, side, message):
    (tmp_path / "m.pgm").write_text(f"P5\n{side} {side}\n255\nabc")
    with pytest.raises(InputError, match=message):
        load(None, "m.pgm")
