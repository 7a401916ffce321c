"""The safety node as a real process, on a computer whose disk or clock misbehaves."""

import math
import os
import signal
from pathlib import Path

import pytest

FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)


class Base:
    """A robot's drivers and its node, which asks to drive for as long as `driving` holds."""

    def __init__(self, probe):
        from geometry_msgs.msg import Twist
        from nav_msgs.msg import Odometry
        from sensor_msgs.msg import LaserScan

        from warehouse.ros.wire import topics
        from warehouse.settings.hardware import BaseSettings

        scan = LaserScan(angle_increment=math.tau / 36, range_max=5.0, ranges=[4.0] * 36)
        forward, self.driving = Twist(), True
        forward.linear.x = 0.5
        sent = (topics.SCAN, scan), (topics.ODOM, Odometry()), (topics.CMD_VEL_RAW, forward)
        outlets = [(probe.outlet(topic.of("r")), message) for topic, message in sent]
        probe.node.create_timer(0.05, lambda: [o.send(m) for o, m in outlets[: 2 + self.driving]])
        self.commands = probe.record(topics.cmd_vel(BaseSettings()).of("r"))
        self.stops = probe.outlet(topics.EMERGENCY_STOP)

    def moves(self):
        return bool(self.commands) and self.commands[-1].linear.x > 0


def test_an_emergency_stop_brakes_while_the_disk_still_hangs(probe, start_node, tmp_path):
    from warehouse.protocol import EmergencyStop

    os.mkfifo(tmp_path / "r.stop.new")  # Opening it blocks for as long as nobody reads.
    base = Base(probe)
    start_node("safety", "r", state=str(tmp_path), **{"safety.command_timeout": 5.0})
    probe.wait(lambda: base.moves() and base.stops.listeners)
    probe.wait(lambda: base.stops.send(EmergencyStop("", True)) or not base.moves())
    assert not (tmp_path / "r.stop.json").exists()
    assert b'"stops": [""]' in (tmp_path / "r.stop.new").read_bytes()


@pytest.mark.skipif(not FAKETIME, reason="needs libfaketime")
def test_a_clock_that_steps_back_by_a_day_suspends_no_time_out(
    probe, start_node, tmp_path, monkeypatch
):
    (offset := tmp_path / "offset").write_text("+0\n")
    faked = {"TIMESTAMP_FILE": str(offset), "NO_CACHE": "1", "DONT_FAKE_MONOTONIC": "1"}
    for name, value in faked.items():
        monkeypatch.setenv(f"FAKETIME_{name}", value)
    monkeypatch.setenv("LD_PRELOAD", str(FAKETIME))
    base = Base(probe)
    start_node("safety", "r", **{"safety.command_timeout": 2.0})
    probe.wait(base.moves)
    offset.write_text("-1d\n")
    base.driving = False
    probe.wait(lambda: not base.moves())


def test_the_base_has_its_stop_by_the_time_that_the_node_has_ended(probe, start_node):
    base = Base(probe)
    for _ in range(3):
        safety = start_node("safety", "r", **{"safety.command_timeout": 5.0})
        probe.wait(base.moves)
        safety.send_signal(signal.SIGINT)
        assert safety.wait() == 0  # Meanwhile the base reads nothing, as on a busy computer.
        probe.wait(lambda: not base.moves())


def test_it_reports_a_stop_that_it_holds_from_before_its_start(probe, start_node, tmp_path):
    from warehouse.protocol import EmergencyStop, HeldStops
    from warehouse.ros.wire import topics

    (tmp_path / "r.stop.json").write_text('{"format": 1, "stops": [""]}')
    held, stops = probe.record(topics.HELD_STOPS), probe.outlet(topics.EMERGENCY_STOP)
    start_node("safety", "r", state=str(tmp_path))
    probe.wait(lambda: held)
    assert held[-1] == HeldStops("r", of_all=True)
    probe.wait(lambda: stops.send(EmergencyStop("", False)) or held[-1] == HeldStops("r"))
