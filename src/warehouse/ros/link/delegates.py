"""The part of `warehouse doctor` that asks after a robot's Nav2 and its docking actions."""

from collections.abc import Iterator
from typing import Any

from lifecycle_msgs.srv import GetState
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from warehouse.adapters.nav2.checkup import check_controller, parameter_names
from warehouse.errors import InputError
from warehouse.robot.checkup import Finding, Severity, Sighting
from warehouse.ros.link.connection import Connection
from warehouse.ros.wire.actions.docks import dock_types
from warehouse.ros.wire.actions.goal_link import action_type
from warehouse.settings.tree import Settings

_PATIENCE = 3.0


def _ask(ros: Connection, kind: Any, service: str, **request: object) -> Any:
    """Return None if there is no answer."""
    client: Any = ros.node.create_client(kind, service)
    ros.spin(client.service_is_ready, _PATIENCE)
    answer = client.call_async(kind.Request(**request))
    ros.spin(answer.done, _PATIENCE)
    ros.node.destroy_client(client)
    return answer.result()


def _check_lifecycle(ros: Connection, node: str, action: str) -> Finding:
    state = _ask(ros, GetState, f"{node}/get_state")
    if state and state.current_state.label != "active":
        text = f"{node} is {state.current_state.label}; have its lifecycle manager start it"
        return Finding(Severity.FAULT, action, text)
    return Finding(Severity.OK, action, f"{node} serves it")


def _parameters(ros: Connection, node: str, names: list[str]) -> dict[str, object]:
    """One by one, since a server answers nothing if it lacks any of those that it is asked."""
    answers = {
        name: _ask(ros, GetParameters, f"{node}/get_parameters", names=[name]) for name in names
    }
    known = {name: answer.values[0] for name, answer in answers.items() if answer and answer.values}
    return {name: parameter_value_to_python(value) for name, value in known.items()}


def check_delegates(
    ros: Connection, robot: str, settings: Settings, commands: Sighting
) -> Iterator[Finding]:
    """`commands` is the topic on which the robot's safety node sends."""
    try:
        if settings.base.driver == "nav2":
            action_type("nav2_msgs", "FollowPath", "base.driver: nav2")
        if settings.docking.actions:
            dock_types(settings.docking.kind)
    except InputError as error:
        yield Finding(Severity.FAULT, "packages", str(error))
    for name in settings.delegated_actions:
        action = f"/{robot}/{name}"
        servers = ros.node.get_publishers_info_by_topic(f"{action}/_action/status")
        if not servers:
            yield Finding(Severity.FAULT, action, "nothing serves it; start that in this namespace")
            continue
        node = f"{servers[0].node_namespace.rstrip('/')}/{servers[0].node_name}"
        yield _check_lifecycle(ros, node, action)
        if name not in settings.docking.actions:
            yield from check_controller(_parameters(ros, node, parameter_names(settings)), settings)
            if node not in (end.node for end in commands.publishers):
                text = f"{node} does not publish it; set base.command_topic to that node's output"
                yield Finding(Severity.FAULT, commands.name, text)
