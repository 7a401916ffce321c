"""The arbiter for large robots alone: its moves, made one after another, never overlap."""

import random
from functools import cache
from itertools import chain

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from warehouse.inputs.config import load_settings
from warehouse.settings.robot_type import RobotType
from warehouse.site.grid.floor import Floor
from warehouse.site.roadmap.choice import roadmap_of
from warehouse.site.roadmap.lattice import after
from warehouse.site.roadmap.roadmap import reaching
from warehouse.site.site import Site
from warehouse.traffic.right_of_way.claimant import lawful_part
from warehouse.traffic.right_of_way.clearing import Clearing
from warehouse.traffic.right_of_way.joint_plan import JointPlan
from warehouse.traffic.right_of_way.shuffling import shuffle

ROWS = [
    ".......@.......",
    ".......@.......",
    "...............",
    "...............",
    "...............",
    ".......@.......",
    ".......@.......",
    "@@...@@@@@@.@@@",
    "@@...@@@@@@.@@@",
    "@@...@@@@@@.@@@",
    "@@...@@@@@@.@@@",
]
FLOOR = Floor.from_rows(ROWS, 0.8)
SITE = Site(FLOOR, FLOOR)
SMALL, LARGE = (
    roadmap_of(SITE, RobotType.of(load_settings(None, None, {"base.footprint": footprint})))
    for footprint in ("", "[[1.1, 0.6], [-1.1, 0.6], [-1.1, -0.6], [1.1, -0.6]]")
)


def random_state(roadmap, chance):
    largest = np.bincount(roadmap.whole, roadmap.whole > 0).argmax()
    return roadmap.state(chance.choice(np.flatnonzero(roadmap.whole == largest).tolist()), 0)


def random_plan(chance):
    plan = JointPlan({f"r{n}": LARGE if n < 2 else SMALL for n in range(8)}, {}, {})
    for robot in plan.roadmaps:
        while robot not in plan.states or plan.in_way(robot, plan.stand(robot)):
            plan.states[robot] = random_state(plan.roadmaps[robot], chance)
        plan.owners.update(dict.fromkeys(plan.stand(robot), robot))
    return plan


@cache
def moves_from(state):
    thens = (
        after(LARGE.lattice, state, m) for m in range(4) if LARGE.lattice.moves[state] >> m & 1
    )
    return [(then, set(LARGE.sweep(state, then))) for then in thens]


def is_possible(plan, goal):
    """For r0, by a search through all moves of the two large robots, with the small ones gone."""
    seen = {(plan.states["r0"], plan.states["r1"])}
    for one, other in (edge := list(seen)):
        found = {(n, other) for n, cells in moves_from(one) if cells.isdisjoint(LARGE.stand(other))}
        found |= {(one, n) for n, cells in moves_from(other) if cells.isdisjoint(LARGE.stand(one))}
        edge += found - seen
        seen |= found
    return any(one == goal for one, _ in seen)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_a_robot_gets_to_any_goal_that_it_can_and_no_move_enters_anothers_cell(seed):
    chance = random.Random(seed)
    plan, robot = random_plan(chance), chance.choice(("r0", "r0", "r7"))
    replay, roadmap = plan.copy(), plan.roadmaps[robot]
    goal = random_state(roadmap, chance)
    way = roadmap.way(plan.states[robot], roadmap.tolls(), reaching([goal]))
    clearing = Clearing(plan.states.keys(), {}, set(), set())
    if not clearing.make_way(plan, robot, way, len(way) - 1):
        assume(robot != "r0" or is_possible(plan, goal))
        assert any(shuffle(clearing, plan, robot, way, (), chance) for _ in range(30))
    for mover, *move in plan.moves:
        assert lawful_part(plan.roadmaps[mover], tuple(move), replay.states[mover]) == move
        assert not replay.in_way(mover, chain(*replay.sweeps(mover, move)))
        replay.drive(mover, move)
    assert replay.states[robot] == goal


def test_a_way_through_a_robot_that_cannot_move_is_refused_and_nothing_is_planned():
    plan = JointPlan({"large": LARGE}, {"large": LARGE.node_near(FLOOR.index((3, 3)))}, {})
    plan.owners |= dict.fromkeys(plan.stand("large"), "large") | {FLOOR.index((7, 3)): "halted"}
    goal = reaching([LARGE.node_near(FLOOR.index((11, 3)))])
    way = LARGE.way(plan.states["large"], LARGE.tolls(), goal)
    assert not Clearing({"large"}, {}, set(), set()).make_way(plan, "large", way, len(way) - 1)
    assert not plan.moves
