import http.client
import json
from contextlib import closing
from urllib.parse import urlsplit

import pytest

pytest.importorskip("aiohttp", reason="needs aiohttp")


def order(address, name):
    with closing(http.client.HTTPConnection(urlsplit(address).netloc)) as connection:
        headers = {"Content-Type": "application/json"}
        connection.request("POST", "/api/order", json.dumps({"order": name}), headers)
        return connection.getresponse().status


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
