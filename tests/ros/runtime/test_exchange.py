import pytest

pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from warehouse.ros.runtime.exchange import Exchange
from warehouse.ros.wire import topics
from warehouse.ros.wire.sensors import VelocityCommand

COMMANDS = topics.RAW_SPEEDS.of("r")


def test_a_message_comes_once_to_each_listener_whether_or_not_others_listen_too(probe):
    exchange, first, second = Exchange(), [], []
    outlet = exchange.outlet(probe.node, COMMANDS)
    exchange.listen(probe.node, COMMANDS, first.append)
    exchange.listen(probe.node, COMMANDS, second.append)
    probe.wait(lambda: outlet.listeners == 1)
    outlet.send(VelocityCommand(1.0, 0.0))
    assert first == second == [VelocityCommand(1.0, 0.0)], "it did not wait for DDS"

    outside = probe.record(topics.CMD_VEL_RAW.of("r"))
    probe.wait(lambda: not outlet.has_one_listener)
    outlet.send(VelocityCommand(2.0, 0.0))
    probe.wait(lambda: outside and len(second) > 1)
    assert first == second == [VelocityCommand(1.0, 0.0), VelocityCommand(2.0, 0.0)]
    assert [twist.linear.x for twist in outside] == [2.0]
