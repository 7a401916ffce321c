import math

import numpy as np
import pytest

from warehouse.inputs.config import load_settings
from warehouse.robot import checkup
from warehouse.robot.checkup import Endpoint, Sighting
from warehouse.robot.perception.scan import Scan

DRIVER = Endpoint("/driver", "Scan", reliable=True, latched=False)


def faults(findings):
    return " ".join(text for level, _, text in findings if level == checkup.Severity.FAULT)


@pytest.mark.parametrize(
    ("publishers", "stamps", "fault"),
    [
        ([DRIVER._replace(kind="Cloud")], [], "its type is Cloud"),
        ([DRIVER], [], "sends next to nothing"),
        ([DRIVER], [1, 1.1, 2.1], "gaps of up to 1.00 s"),
        ([DRIVER, DRIVER], [1, 1.1], "several nodes"),
    ],
)
def test_a_sensors_faults(publishers, stamps, fault):
    topic = Sighting("/r/scan", "Scan", publishers, stamps=stamps, arrivals=stamps)
    assert fault in faults(checkup.check_sensor(topic, 0.5))


@pytest.mark.parametrize(
    ("distance", "range_min", "yaw", "fault"),
    [(0, 0.1, 0.0, "no beam"), (2, 0.1, math.pi, "look ahead"), (2, 0.5, 0.0, "nothing within")],
)
def test_a_lidars_faults(distance, range_min, yaw, fault):
    scan = Scan(-1, 0.1, range_min, 5, np.full(21, distance, np.float32))
    settings = load_settings(None, None, {"lidar.yaw": yaw})
    assert fault in faults(checkup.check_scans([(scan, settings.lidar)], settings))


def test_a_clock_offset_is_a_fault_only_under_tf2():
    topic = Sighting("/r/scan", "Scan", stamps=[61, 62], arrivals=[1, 2])
    assert not faults(checkup.check_clock(topic, load_settings()))
    under_tf = load_settings(None, None, {"base.pose_source": "tf"})
    assert "60.0 s ahead" in faults(checkup.check_clock(topic, under_tf))


def texts(findings):
    return " ".join(text for level, _, text in findings if level != checkup.Severity.OK)


TURTLEBOT3 = {"scan": "base_scan", "odom": "r/odom", "odom's child": "r/base_footprint"}
TURTLEBOT4 = {"scan": "rplidar_link", "odom": "odom", "odom's child": "base_link"}


@pytest.mark.parametrize(
    ("hardware", "frames", "own_tf", "named"),
    [
        ("turtlebot3_humble", TURTLEBOT3, False, ""),
        ("turtlebot4_jazzy", TURTLEBOT4, True, ""),
        ("turtlebot3", TURTLEBOT3, False, "scan names 'base_scan'; robots share /tf"),
        ("turtlebot3", TURTLEBOT3, False, "set frames.base to NAME/base_footprint"),
        ("default", TURTLEBOT4, True, "its transforms are on /r/tf; set frames.tf to own"),
        ("turtlebot4_jazzy", TURTLEBOT3, False, "nothing publishes /r/tf"),
    ],
)
def test_a_stock_robots_frames_suit_its_profile_and_no_other(hardware, frames, own_tf, named):
    settings = load_settings(None, hardware)
    found = texts(checkup.check_frames("r", frames, settings))
    found += texts(checkup.check_tf_topic("r", own_tf, settings))
    assert named in found if named else not found


@pytest.mark.parametrize(
    ("reading", "unit", "mend"),
    [(80, "fraction", "to percent"), (0.8, "percent", "to fraction"), (math.nan, "auto", "known")],
)
def test_a_battery_in_another_unit_is_named(reading, unit, mend):
    assert texts(checkup.check_battery("b", reading, unit)).endswith(mend)
    assert not texts(checkup.check_battery("b", 80 if unit == "percent" else 0.8, unit))


@pytest.mark.parametrize(
    ("count", "level", "text"),
    [(90, "warning", "limits the speed to 0.84 m/s, of 1 m/s"), (12, "fault", "keeps the robot")],
)
def test_a_lidar_that_limits_the_speed_is_named(count, level, text):
    scan = Scan(-np.pi, 2 * np.pi / count, 0.05, 6.0, np.full(count, 2.0, np.float32))
    _, finding = checkup.check_scans([(scan, load_settings().lidar)], load_settings())
    assert finding.level == level and text in finding.text


def test_a_driver_of_an_older_release_is_warned_of():
    def findings(*ends):
        return list(checkup.check_releases([Sighting("/r/scan", "Scan", list(ends))]))

    assert findings(DRIVER) == []
    [(level, _, text)] = findings(DRIVER, DRIVER._replace(node="/old", older=True))
    assert level == "warning" and text.startswith("/old may run Humble")
