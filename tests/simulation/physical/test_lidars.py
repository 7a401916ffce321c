"""The outliers of gz-sim's lidar. `gazebo/test_stepped.py` compares them with the real ones."""

import numpy as np
import pytest

from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.simulation.physical import World

CUBE_MAP = {"simulator.cube_map_pixels": 128}


def test_a_beam_on_a_seam_of_the_cube_map_reads_the_range_a_quarter_turn_to_its_left():
    site = load_problem(load_settings().base, "demo", "1", "0").site
    true, drawn = (
        World(site, [(1.5, 2.2, 0.1)], load_settings(overrides=changes))
        .scans()[0]
        .ranges.clip(0, 6)
        for changes in ({}, CUBE_MAP)
    )
    seams = np.array([15, 45, 75, 105])
    assert drawn[seams] == pytest.approx(true[np.roll(seams, -1)], abs=0.05)
    assert np.abs(drawn - true)[seams].min() > 0.1
    assert 0 < np.median(np.abs(np.delete(drawn - true, seams))) < 0.01


@pytest.mark.parametrize(("world", "hardware"), [("demo", None), ("aisles", "turtlebot3")])
def test_a_fleet_copes_with_them(world, hardware):
    settings = load_settings(None, hardware, CUBE_MAP)
    fleet = SimulatedFleet(load_problem(settings.base, world, "6", "18", seed=3), settings)
    assert fleet.run(600)
    assert (fleet.scheduler.counts()["done"], fleet.world.contacts) == (18, 0)
