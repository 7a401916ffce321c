"""Zones and masks: read from a site file, and kept by robots."""

import numpy as np
import pytest
from PIL import Image

from tests.fleets import grid, site_run
from warehouse.errors import InputError
from warehouse.inputs.config import load_settings
from warehouse.inputs.sites.loader import load_site
from warehouse.site.packing import pack, unpack
from warehouse.site.room import room

OPEN = ["." * 12] * 6
TO_AND_FRO = [[(0.5, 2.3), (9.1, 2.5), (0.7, 2.2)], [(9.0, 1.5), (0.4, 3.0), (8.8, 3.3)]]


def drive(tmp_path, zones, work=TO_AND_FRO, seconds=200):
    """Each robot's places, and its velocity in each tick."""
    run = site_run(tmp_path, grid(OPEN, zones), [(0, 0), (11, 5)], work)
    run.run(seconds)
    assert {task.state for task in run.tasks()} <= {"done"} and not run.fleet.world.contacts
    frames = np.array(run.frames)
    points = frames[..., 0] + 1j * frames[..., 1]
    return points[1:], np.diff(points, axis=0) * 10


def within(points, left, right, bottom, top):
    return (
        (left < points.real) & (points.real < right) & (bottom < points.imag) & (points.imag < top)
    )


def test_no_part_of_a_robot_enters_a_keep_out_zone(tmp_path):
    points, _ = drive(tmp_path, "zones: [{x: [4, 5.3], y: [1.1, 3.9], keep_out: true}]")
    assert abs(points - points.real.clip(4, 5.3) - 1j * points.imag.clip(1.1, 3.9)).min() > 0.25


def test_a_robot_is_slow_before_it_enters_a_speed_zone(tmp_path):
    points, velocities = drive(tmp_path, "zones: [{x: [4, 5.3], y: [-1, 9], speed: 0.3}]")
    assert 0.25 < abs(velocities[within(points, 4, 5.3, -1, 9)]).max() <= 0.3 + 1e-6
    assert abs(velocities).max() > 0.95


def test_no_robot_drives_against_a_one_way_zone_even_for_a_stop_in_it(tmp_path):
    work = [*TO_AND_FRO, [(5.1, 2.0), (3.4, 2.9)], [(4.3, 1.3)]]
    points, velocities = drive(tmp_path, "zones: [{x: [2.4, 7.2], y: [0.8, 4], one_way: 0}]", work)
    moves = velocities[within(points, 2.4, 7.2, 0.8, 4) & (abs(velocities) > 0.01)]
    assert abs(np.angle(moves, deg=True)).max() <= 100 and moves.real.max() > 0.9


def test_an_idle_robot_leaves_a_no_waiting_zone(tmp_path):
    points, _ = drive(tmp_path, "zones: [{x: [0, 3], y: [2, 5], no_waiting: true}]", [], 30)
    assert within(points[0], 0, 3, 2, 5)[0] and not within(points[-1], 0, 3, 2, 5).any()


def test_masks_are_read_as_nav2_reads_them(tmp_path):
    keep_out, speed = np.full((2, 10, 20), 255, np.uint8)
    keep_out[:5, :5], keep_out[:5, 15:], speed[5:, 10:] = 0, 205, 102
    for name, pixels, more in (
        ("keep", keep_out, "mode: trinary"),
        ("speed", speed, "mode: scale\nfree_thresh: 0\noccupied_thresh: 1"),
    ):
        Image.fromarray(pixels).save(tmp_path / f"{name}.pgm")
        text = f"image: {name}.pgm\nresolution: 0.48\norigin: [0, 0, 0]\n{more}"
        (tmp_path / f"{name}.yaml").write_text(text)
    (tmp_path / "s.yaml").write_text(grid(OPEN, "keep_out_mask: keep.yaml\nspeed_mask: speed.yaml"))
    site = load_site(str(tmp_path / "s.yaml"), load_settings().base)
    x, y = np.array([1.0, 8.5, 8.5]), np.array([4.0, 4.0, 1.0])
    assert room(site.bounds, x, y, 0.5).tolist() == [0, 0.5, 0.5]
    assert site.zones.speed_at(x, y) == pytest.approx([np.inf, np.inf, 0.4])
    assert site.floor.rows()[0] == "@@@........." and site.walls.free.all()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("zones: [{x: [1, 2], y: [1, 2]}]", "has no rule"),
        ("zones: [{x: [1], y: [1, 2], speed: 1}]", r"x must be \[from, to\]"),
        ("zones: [{x: [91, 92], y: [1, 2], speed: 1}]", "covers no part of the map"),
        ("zones: [{x: [1, 2], y: [1, 2], one_way: 90}]", "must be in radians"),
        ("zones: [{corners: [[0, 0], [1, 1]], keep_out: true}]", "3 to 1000 corners"),
        ("zones: [{x: [1, 2], y: [1, 2], sped: 1}]", "did you mean speed"),
        ("speed_mask: speed.pgm", "must be the mask's YAML file"),
        (
            "zones: [{x: [7, 8], y: [-1, 9], one_way: 0}]\nstations: {far: {col: 11, row: 0}}",
            "station far.* is cut off by a one-way zone",
        ),
        ("stations: {tight: {x: 0.1, y: 2}}", "does not fit there.* x 0.31?, y 2$"),
    ],
)
def test_a_bad_zone_or_place_is_refused_with_its_cause(tmp_path, more, message):
    (tmp_path / "s.yaml").write_text(grid(OPEN, more))
    with pytest.raises(InputError, match=message):
        load_site(str(tmp_path / "s.yaml"), load_settings().base)


@pytest.mark.parametrize("top", [0, 2])
def test_grey_in_a_keep_out_mask_is_driven_round_but_not_barred(tmp_path, top):
    """With the grey from `top` 0 there is no way round it."""
    pixels = np.full((6, 12), 255, np.uint8)
    pixels[top:, 4:8] = 60
    Image.fromarray(pixels).save(tmp_path / "grey.pgm")
    (tmp_path / "grey.yaml").write_text(
        "image: grey.pgm\nresolution: 0.8\norigin: [0, 0, 0]\n"
        "mode: scale\nfree_thresh: 0\noccupied_thresh: 1"
    )
    text = grid(OPEN, "keep_out_mask: grey.yaml")
    run = site_run(tmp_path, text, [(2, 4)], [[(7.6, 1.2)]])
    run.run(60)
    x, y = np.array(run.frames)[:, 0, :2].T
    assert [task.state for task in run.tasks()] == ["done"]
    assert within(x + 1j * y, 3.4, 6.2, 0, 3).any() == (top == 0)
    site = run.problem.site
    assert (unpack(pack(site)).zones.costs == site.zones.costs).all()
