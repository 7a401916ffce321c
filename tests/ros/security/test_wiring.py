"""The policy against what the real nodes open. It needs no DDS Security, since no key is used."""

import importlib
from contextlib import ExitStack
from fnmatch import fnmatchcase

import pytest

from warehouse.ros.enclaves import OVERRIDE, Holder

SERVER, ROBOT = Holder("server"), Holder("robots", "a")
NODES = [
    (SERVER, "scheduler", {}),
    (SERVER, "traffic", {}),
    (SERVER, "gate", {}),
    (SERVER, "markers", {}),
    (SERVER, "web", {"port": 0}),
    (ROBOT, "robot", {}),
    (ROBOT, "safety", {}),
    (
        Holder("vehicles", robots=("agv",)),
        "vda5050",
        {"broker": "127.0.0.1:1", "vehicles": "x/agv"},
    ),
]


@pytest.fixture
def ros(ros_domain):
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    yield
    rclpy.shutdown()


def denied(node, holder):
    """What the node has opened, and the holder's key would not let it."""
    from warehouse.ros.security.policy import rights_of

    opened = [("publish", each.topic_name) for each in node.publishers]
    opened += [("subscribe", each.topic_name) for each in node.subscriptions]
    opened += [("request", node.resolve_service_name(each.srv_name)) for each in node.clients]
    opened += [("reply", node.resolve_service_name(each.srv_name)) for each in node.services]
    assert opened
    rights = rights_of(holder)
    return [
        (verb, name)
        for verb, name in opened
        if not any(verb == own and fnmatchcase(name, pattern) for own, pattern in rights)
    ]


@pytest.mark.parametrize(("holder", "kind", "given"), NODES, ids=[node[1] for node in NODES])
def test_a_node_opens_nothing_that_its_key_lacks(holder, kind, given, ros, monkeypatch, tmp_path):
    from rclpy.parameter import Parameter

    if needed := {"web": "aiohttp", "vda5050": "paho"}.get(kind):
        pytest.importorskip(needed, reason=f"needs {needed}")
    # ROS has started with no key, so only our own code sees these.
    monkeypatch.setenv("ROS_SECURITY_ENABLE", "true")
    monkeypatch.setenv(OVERRIDE, holder.enclave)
    given = {**given, "state": str(tmp_path)} if kind not in ("gate", "markers") else given
    make = getattr(importlib.import_module(f"warehouse.ros.nodes.{kind}"), f"{kind.title()}Node")
    with ExitStack() as stack:
        node = make(
            namespace=holder.name,
            parameter_overrides=[Parameter(key, value=value) for key, value in given.items()],
        )
        stack.callback(node.destroy_node)
        stack.callback(node.close)
        assert not denied(node, holder)


def test_a_client_opens_nothing_that_its_key_lacks(ros_domain):
    from warehouse.ros.link.connection import Connection

    connection = Connection(1.0)
    try:
        assert not denied(connection.node, Holder("clients", "wms"))
        assert ("request", "/fleet/copy_state") in denied(connection.node, ROBOT)
    finally:
        connection.close()
