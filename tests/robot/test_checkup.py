import math

import numpy as np
import pytest

from warehouse.inputs.config import load_settings
from warehouse.robot import checkup
from warehouse.robot.checkup import Endpoint, Sighting
from warehouse.robot.scan import Scan

DRIVER = Endpoint("/driver", "Scan", reliable=True, latched=False)


def faults(findings):
    return " ".join(text for level, _, text in findings if level == checkup.Level.FAULT)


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
    assert fault in faults(checkup.check_scan(scan, load_settings(None, None, {"lidar.yaw": yaw})))


def test_a_clock_offset_is_a_fault_only_under_tf2():
    topic = Sighting("/r/scan", "Scan", stamps=[61, 62], arrivals=[1, 2])
    assert not faults(checkup.check_clock(topic, load_settings()))
    under_tf = load_settings(None, None, {"base.pose_source": "tf"})
    assert "60.0 s ahead" in faults(checkup.check_clock(topic, under_tf))
