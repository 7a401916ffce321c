"""What rosdep is asked for, on each kind of computer."""

from pathlib import Path

import pytest

packages = pytest.importorskip("catkin_pkg.package", reason="needs catkin_pkg")


def keys(**environment):
    package = packages.parse_package(str(Path(__file__).parents[1] / "src"))
    package.evaluate_conditions(environment)
    return {each.name for each in package.exec_depends if each.evaluated_condition}


def test_only_a_humble_workstation_needs_gazebo():
    assert {"gazebo_ros", "rviz2", "python3-numba"} <= keys(ROS_DISTRO="humble")
    assert not {"gazebo_ros", "python3-numba"} & keys(ROS_DISTRO="jazzy")


@pytest.mark.parametrize("distro", ["humble", "jazzy"])
def test_a_robot_needs_amcl_and_no_window(distro):
    needed = keys(ROS_DISTRO=distro, WAREHOUSE_ROLE="robot")
    assert "nav2_amcl" in needed and not any(key.startswith(("gazebo", "rviz")) for key in needed)
