import pytest

from tests.serving import ask

pytest.importorskip("warehouse.web.server", reason="needs the web extra")


def order(address, name):
    return ask(address, "/api/order", {"order": name}).status


def test_the_emergency_stop_needs_no_scheduler(probe, start_node):
    from warehouse.ros.wire import topics

    start_node("web")
    addresses = probe.record(topics.WEB_ADDRESS)
    address = probe.wait(lambda: addresses)[0].data
    assert address.startswith("http://127.0.0.1:")
    assert order(address, "stop") == 503, "a stop that nobody hears must not look like a success"
    stops = probe.record(topics.EMERGENCY_STOP)
    probe.wait(lambda: order(address, "stop") == 200 and stops)
    assert (stops[0].robot, stops[0].engaged) == ("", True)
    assert order(address, "clear") == 503
