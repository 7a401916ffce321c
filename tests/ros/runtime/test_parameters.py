"""What `ros2 param` sees, through the same services."""

import pytest


@pytest.fixture
def ask(probe):
    def call(node, service, kind, **fields):
        client = probe.node.create_client(kind, f"/{node}/{service}")
        probe.wait(client.service_is_ready)
        return probe.ask(lambda: client.call_async(kind.Request(**fields)))

    return call


def test_the_settings_in_force_are_listed_described_and_read_only(ask, start_node):
    from rcl_interfaces import srv
    from rclpy.parameter import Parameter

    start_node("scheduler", hardware="turtlebot3", **{"scheduler.ageing": 7})
    listed = ask("scheduler", "list_parameters", srv.ListParameters).result.names
    assert {"map", "state", "traffic.period", "base.radius"} <= set(listed)

    names = ["map", "base.cell_size", "scheduler.ageing"]
    found = ask("scheduler", "get_parameters", srv.GetParameters, names=names).values
    assert (found[0].string_value, found[1].double_value, found[2].double_value) == ("demo", 0.4, 7)

    names = ["traffic.period"]
    [period] = ask(
        "scheduler", "describe_parameters", srv.DescribeParameters, names=names
    ).descriptors
    [span] = period.floating_point_range
    assert (period.description, span.from_value, span.to_value) == (
        "Seconds between rounds",
        0.1,
        10,
    )

    changes = {"map": "aisles", "hardware": "rough", "scheduler.ageing": 8.0, "unknown": 1}
    sent = [Parameter(name, value=value).to_parameter_msg() for name, value in changes.items()]
    results = ask("scheduler", "set_parameters", srv.SetParameters, parameters=sent).results
    assert [result.successful for result in results] == [False] * 4


def test_the_web_pages_token_is_not_shown(ask, start_node):
    from rcl_interfaces import srv

    start_node("web", token="a long secret")
    [token] = ask("web", "get_parameters", srv.GetParameters, names=["token"]).values
    assert token.string_value == "(hidden)"
