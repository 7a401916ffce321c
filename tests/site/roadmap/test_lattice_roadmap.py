"""What a roadmap says of a footprint, against points on its true edge."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from benchmarks.judges.motion import walls_of
from tests.fleets import cells_under, outline
from warehouse.inputs.config import load_settings
from warehouse.settings.robot_type import RobotType
from warehouse.site.grid.floor import Floor
from warehouse.site.roadmap.lattice import BACKWARDS, LEFT, RIGHT, after
from warehouse.site.roadmap.lattice_roadmap import LatticeRoadmap
from warehouse.site.roadmap.manoeuvres import way_out
from warehouse.site.roadmap.roadmap import reaching
from warehouse.site.site import Site

LANE = [".....@@@@@", "..........", "..........", "..........", ".....@@@@@"]
LONG = "[[1.2, 0.6], [-1.2, 0.6], [-1.2, -0.6], [1.2, -0.6]]"


def roadmap_for(floor, footprint, view=360):
    own = load_settings(None, None, {"base.footprint": footprint, "lidar.field_of_view": view})
    return LatticeRoadmap(Site(floor, floor), RobotType.of(own))


def random_roadmap(random):
    angles = np.linspace(0, math.tau, 7)[:-1] + random.uniform(0, 0.8, 6)
    points = np.c_[np.cos(angles), 0.6 * np.sin(angles)] * random.uniform(0.4, 1.0, (6, 1))
    floor = Floor(random.random((9, 9)) > 0.06, 0.8)
    return roadmap_for(floor, str(points[ConvexHull(points).vertices].round(3).tolist()))


def check_way(roadmap, poses, cells, margin):
    between = np.concatenate([np.linspace(*pair, 12) for pair in pairwise([poses[0], *poses])])
    points = np.concatenate([outline(roadmap.base.shape, *pose) for pose in between])
    assert walls_of(roadmap.site).distance(points).min() > margin - 0.01
    assert cells_under(roadmap.site.floor, points) <= set(cells)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_each_move_keeps_the_clearance_and_stays_within_its_cells(seed):
    roadmap = random_roadmap(random := np.random.default_rng(seed))
    moves = np.argwhere(roadmap.lattice.moves[:, None] >> np.arange(4) & 1)
    assert len(moves)
    for state, move in random.permutation(moves)[:12].tolist():
        then, start = after(roadmap.lattice, state, move), roadmap.pose(state)
        end = *roadmap.pose(then)[:2], start[2] + {LEFT: 1, RIGHT: -1}.get(move, 0) * math.pi / 2
        check_way(roadmap, (start, end), roadmap.sweep(state, then), roadmap.base.clearance)


@settings(max_examples=8)
@given(st.integers(0, 10**6))
def test_the_way_to_a_place_ends_on_it_and_stays_within_its_cells(seed):
    roadmap, checked = random_roadmap(random := np.random.default_rng(seed)), 0
    while checked < 3:
        place = *random.uniform(1, 6.2, 2).tolist(), random.uniform(-3, 3)
        for berth in roadmap.berths(place, 0):
            way, checked = berth.poses(roadmap.pose(berth.node)), checked + 1
            assert math.dist(way[-1][:2], place[:2]) < 0.03
            assert abs(math.remainder(way[-1][2] - place[2], math.tau)) < 0.02
            cells = *berth.cells, *roadmap.stand(berth.node)
            check_way(roadmap, (*way, *way_out(way, True)), cells, roadmap.base.clearance / 2)


@pytest.mark.parametrize("view", [360, 180])
def test_a_long_robot_backs_out_of_a_lane_in_which_it_cannot_turn_if_it_sees_behind(view):
    roadmap = roadmap_for(Floor.from_rows(LANE, 0.8), LONG, view)
    berths = roadmap.berths((6.0, 2.0, 0.0), 0)
    if view < 360:
        assert not berths
        return
    state = berths[0].node
    assert not roadmap.lattice.moves[state] & (1 << LEFT | 1 << RIGHT)
    turned = roadmap.node_near(roadmap.site.floor.index((2, 2))) & ~3 | 2
    way = roadmap.way(state, roadmap.tolls(), reaching([turned]))
    assert way[1] == after(roadmap.lattice, state, BACKWARDS) and way[-1] == turned
