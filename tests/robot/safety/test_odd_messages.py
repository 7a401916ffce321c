"""Whatever a sensor's or a driver's message holds, the base gets finite commands within limits."""

import math
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.fleets import drawn
from warehouse.robot.localisation.locator import Fix
from warehouse.robot.perception.scan import Scan
from warehouse.robot.safety.collision_monitor import CollisionMonitor
from warehouse.settings.tree import Settings

EDGES = math.nan, math.inf, -math.inf, 0.0, -1.0, 5e-324, 1e-30, 3e38, -3e38, 1.7e308, -1.7e308
ODD = st.one_of(st.sampled_from(EDGES), st.floats(-10, 10), st.floats())
POSES = st.tuples(ODD, ODD, ODD)
SOUND = Scan(-math.pi, math.tau / 120, 0.05, 6.0, np.full(120, 0.9, np.float32))
RANGES = st.lists(st.floats(width=32), max_size=130).map(lambda r: np.array(r, np.float32))
FIELDS = dict.fromkeys(("angle_min", "angle_increment", "range_min", "range_max", "age"), ODD)
SCANS = st.fixed_dictionaries({}, optional={**FIELDS, "ranges": RANGES}).map(
    lambda fields: replace(SOUND, **fields)
)


def is_allowed(v, w):
    base = Settings().base
    return abs(v) <= base.max_speed and abs(w) <= base.max_turn_rate  # False for NaN.


@settings(max_examples=300)
@given(st.lists(st.tuples(SCANS, ODD, ODD), min_size=1, max_size=5))
def test_the_safety_node_with_odd_scans_and_commands(messages):
    collision_monitor = CollisionMonitor(Settings())
    for tick, (scan, v, w) in enumerate(messages):
        collision_monitor.on_scan(scan, tick / 10)
        collision_monitor.on_pose(tick / 10)
        for command in (v, w), (1.0, 0.3), (-1.0, w):
            collision_monitor.on_command(*command, tick / 10)
            assert is_allowed(*collision_monitor.output(tick / 10))


MESSAGES = st.one_of(
    st.tuples(st.just("scan"), SCANS),
    st.tuples(st.just("odometry"), st.tuples(POSES, ODD, ODD)),
    st.tuples(st.just("speeds"), st.tuples(ODD, ODD)),
    st.tuples(st.just("fix"), st.builds(Fix, POSES, ODD, ODD)),
    st.tuples(st.just("transform"), POSES),
    st.tuples(st.just("initialpose"), POSES),
)


@settings(max_examples=150)
@given(st.lists(MESSAGES, min_size=1, max_size=4))
def test_a_driving_robot_with_odd_scans_odometry_and_poses(messages):
    fleet = drawn(["0.....a"])
    fleet.run(2.5)
    agent, collision_monitor, now = (
        fleet.agents["r0"],
        fleet.collision_monitors["r0"],
        fleet.world.time,
    )
    locator = agent.senses.locator
    assert locator.speed > 0.1
    for kind, content in messages:
        for _ in range(3):
            now += 0.1
            pose, *speeds = fleet.world.odometry(0)
            odometry = {"odometry": content, "speeds": (pose, *content) if kind == "speeds" else ()}
            locator.on_odometry(*odometry.get(kind, (pose, *speeds)), now)
            collision_monitor.on_pose(now)
            for listener in agent.senses, collision_monitor:
                listener.on_scan(content if kind == "scan" else SOUND, now)
            if kind == "fix":
                locator.on_fix(content)
            elif kind == "transform":
                locator.on_frame(content, now)
            elif kind == "initialpose":
                locator.locate(content)
            if command := agent.tick(now)[0]:
                assert all(map(math.isfinite, command))
                collision_monitor.on_command(*command, now)
            assert is_allowed(*collision_monitor.output(now))
