import pytest

from warehouse.inputs.config import load_settings
from warehouse.robot.battery import BatteryGauge


@pytest.mark.parametrize(
    ("hardware", "readings", "level"),
    [
        ("turtlebot3", [1.2], 0.012),
        ("turtlebot3", [0.8], 0.008),
        (None, [1.2], 0.012),
        (None, [40, 0.8], 0.008),
        (None, [1.02, 0.8], 0.8),
        (None, [float("nan")], -1),
    ],
)
def test_a_nearly_flat_battery_does_not_read_as_full(hardware, readings, level):
    gauge = BatteryGauge(load_settings(hardware=hardware).base.battery_unit)
    for reading in readings:
        gauge.on_reading(reading)
    assert gauge.level == pytest.approx(level)
