import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.inputs.config import load_settings
from warehouse.robot.localisation.locator import Fix, Locator
from warehouse.site.frames import compose, invert

poses = st.tuples(st.floats(-50, 50), st.floats(-50, 50), st.floats(-3, 3))


def locator(source):
    return Locator(load_settings(None, None, {"base.pose_source": source}), (1, 2, math.pi / 2))


@given(poses, poses)
def test_a_frame_and_its_inverse_cancel(frame, pose):
    assert compose(invert(frame), compose(frame, pose)) == pytest.approx(pose, abs=1e-9)


def test_odometry_counts_from_the_start_pose_and_goes_stale():
    robot = locator("odom")
    robot.on_odometry((3, 0, 0), 0, 0, now=0)
    assert robot.update(0)
    assert robot.pose == pytest.approx((1, 5, math.pi / 2))
    assert not robot.update(2)


def test_an_observer_is_smoothed_but_its_jump_is_taken_and_noted():
    robot = locator("topic")
    never = -math.inf
    for now, x, expected, jumped in ((0, 7, 7, never), (0.1, 7.2, 7.05, never), (0.2, 9, 9, 0.2)):
        robot.on_odometry((0, 0, 0), 0, 0, now)
        robot.on_fix(Fix((x, 1, 0)))
        assert robot.update(now)
        assert (robot.pose[0], robot.jumped) == (pytest.approx(expected, abs=1e-3), jumped)


def test_a_localiser_that_stops_leaves_no_fresh_pose():
    robot = locator("tf")
    robot.on_frame((4, 0, 0), now=0)
    for now, fresh in ((0, True), (5, False)):
        robot.on_odometry((1, 0, 0), 0, 0, now)
        assert (robot.update(now), robot.pose) == (fresh, (5, 0, 0))


def drive(robot, metres, since=0.0):
    """At 1 m/s along the odometry's x axis. Return whether the pose is fresh at the end."""
    for tick in range(round(10 * since), round(10 * metres) + 1):
        robot.on_odometry((tick / 10, 0, 0), 1, 0, tick / 10)
    return robot.update(metres)


def test_a_pose_that_comes_only_after_motion_is_fresh_at_rest_and_stale_after_too_long_a_way():
    robot = locator("topic")
    robot.on_fix(Fix((5, 5, 0)))
    for now in (-100, -50):
        robot.on_odometry((0, 0, 0), 0, 0, now)
        assert robot.update(now)
    assert drive(robot, 0.5) and not drive(robot, 0.7, since=0.6)
    robot.on_fix(Fix((5.7, 5, 0)))
    assert robot.update(0.7)


def test_a_late_pose_is_laid_on_the_odometry_of_its_own_time():
    robot = locator("topic")
    drive(robot, 1.0)
    robot.on_fix(Fix((5, 5, 0), age=0.3))
    assert robot.update(1.0) and robot.pose == pytest.approx((5.3, 5, 0))


def test_uncertainty_rises_with_a_correction_and_with_the_localisers_word_and_fades_on_the_way():
    robot = locator("tf")
    robot.on_frame((0, 0, 0), 0)
    drive(robot, 0)
    robot.on_frame((0, 0.2, 0), 0)
    assert robot.uncertainty == pytest.approx(0.2)
    drive(robot, 2)
    assert robot.uncertainty == pytest.approx(0.2 / math.e**2)
    robot.on_spread(0.1)
    assert robot.uncertainty == 0.1


def test_a_spike_of_the_turn_rate_where_yaw_wraps_is_ignored():
    robot = locator("odom")
    robot.on_odometry((0, 0, 3.1), 0, 1.0, 0)
    robot.on_odometry((0, 0, -3.1), 0, -62.0, 0.1)
    assert (robot.turn_rate, robot.adrift) == (1.0, False)


@pytest.mark.parametrize(("stamp", "adrift"), [(101.2, False), (100.1, True)])
def test_the_way_driven_while_its_computer_stalled_is_no_jump(stamp, adrift):
    locator = Locator(load_settings(), (0.0, 0.0, 0.0))
    locator.on_odometry((3.0, 0.0, 0.0), 1.0, 0.0, 5.0, stamp=100.0)
    locator.on_odometry((4.1, 0.0, 0.0), 1.0, 0.0, 5.0, stamp=stamp)
    assert locator.adrift == adrift
