"""What each key may do, as an SROS 2 policy. The names come from `ros/wire/`."""

from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from xml.etree import ElementTree

from warehouse.ros import enclaves
from warehouse.ros.enclaves import Holder
from warehouse.ros.wire import services, task_action, topics
from warehouse.ros.wire.topics import Topic

Right = tuple[str, str]
"""A verb of SROS 2, and a name in which `*` stands for any text."""

_ELEMENTS = {
    **dict.fromkeys(("publish", "subscribe"), "topic"),
    **dict.fromkeys(("request", "reply"), "service"),
    **dict.fromkeys(("call", "execute"), "action"),
}
_ANY = "*"
_SERVER_NODES = "scheduler", "traffic", "gate", "web", "markers"
_TOOLS = "_ros2cli_*", "rviz", "rviz2", "transform_listener_impl_*"
"""The nodes of `ros2` and of rviz2."""
_PASSING = "_starting_*", "warehouse_client_*"
"""Our own nodes that have no parameters."""
_DEVICE_NODES = "rmf", "door_supervisor", "rmf_lift_supervisor", topics.DEVICES.strip("/")
_RMF_TOPICS = (
    *(f"/{kind}_{what}" for kind in ("door", "lift") for what in ("states", "requests")),
    *("/adapter_door_requests", "/adapter_lift_requests", "/door_supervisor_heartbeat"),
)
_TF = "/tf", "/tf_static"
_SIMULATORS = topics.CLOCK, topics.CLOCK_ACK, topics.SIMULATOR_STATE, topics.BOX


def _may(verbs: str, *names: Topic | str) -> set[Right]:
    return {
        (verb, name if isinstance(name, str) else name.name)
        for verb in verbs.split()
        for name in names
    }


def _of(robot: str, *own: Topic) -> Iterator[Topic]:
    return (topic.of(robot) for topic in own)


def _fleet_topics() -> list[Topic]:
    """All that lie in no robot's namespace, except a simulator's."""
    listed = (each for each in vars(topics).values() if isinstance(each, Topic))
    return [each for each in listed if each.name[0] == "/" and each not in _SIMULATORS]


def _fleet_services() -> list[str]:
    listed = (each for each in vars(services).values() if isinstance(each, tuple))
    return [name for _, name in listed if name[0] == "/"]


def _nodes(*names: str) -> set[Right]:
    """What ROS itself opens for every node, and the services of the nodes with these names."""
    return (
        _may("publish", "/rosout", "/parameter_events")
        | _may("subscribe", "/parameter_events", topics.CLOCK)
        | _may("reply", *(f"/{name}/get_type_description" for name in _PASSING))
        | _may("reply", *(f"/{name}/*" for name in names))
    )


def _client(*nodes: str) -> set[Right]:
    orders = topics.NEW_TASKS, topics.CLICKED_POINT, topics.GOAL_POSE, topics.EMERGENCY_STOP
    news = topics.FLEET_STATE, topics.TASK_EVENTS, topics.DISTANCES, topics.EMERGENCY_STOP
    views = topics.DIAGNOSTICS, topics.MAP, topics.FLOOR, topics.markers(_ANY), *_TF
    own = topics.TASK_LIST, topics.PATH, topics.POTENTIAL, topics.SAFETY_REASON, topics.LEVEL
    return (
        _nodes(*nodes, *_TOOLS)
        | _may("publish", *orders, topics.CHOOSE, topics.INITIAL_POSE.of(_ANY))
        | _may("subscribe", *news, *views, f"{topics.MAP.name}_updates", *_of(_ANY, *own))
        | _may("request", *_fleet_services())
        | _may("call", task_action.NAME)
    )


def _server() -> set[Right]:
    """It has a client's rights too, for its web node and its rviz2. It cannot drive a base."""
    scans = f"/{_ANY}/*{topics.SCAN.name}*"
    return (
        _client(*_SERVER_NODES)
        | _may("publish subscribe", *_fleet_topics())
        | _may("publish", *_of(_ANY, topics.TASK_LIST, topics.GRANT), topics.markers(_ANY))
        | _may("publish", topics.device_requests())
        | _may("subscribe", *(topics.uplink(each, _ANY) for each in topics.REPORTS), scans)
        | _may("subscribe", topics.device_states(), topics.SIMULATOR_STATE)
        | _may("reply", *_fleet_services())
        | _may("request", *(f"/{node}/*" for node in _SERVER_NODES))
        | _may("execute", task_action.NAME)
    )


def _broadcasts() -> set[Right]:
    news = topics.SITE, topics.WEIGHTS, topics.CLOSURES, topics.CONTROLS, topics.EMERGENCY_STOP
    return _may("subscribe", *news)


def _robot(name: str) -> set[Right]:
    """Its drivers, its AMCL and its Nav2 share the key, so the whole namespace is its own."""
    return (
        _nodes(*_TOOLS)
        | _broadcasts()
        | _may("publish subscribe request reply", f"/{name}/*")
        | _may("publish", *_TF, topics.DIAGNOSTICS)
        | _may("subscribe", *_TF, topics.MAP)
    )


def _vehicles(names: Iterable[str]) -> set[Right]:
    rights = _nodes("vda5050") | _broadcasts()
    for name in names:
        rights |= _may("publish", topics.uplink_of(name, _ANY))
        rights |= _may("publish", *_of(name, topics.PATH, topics.POTENTIAL))
        rights |= _may("subscribe", *_of(name, topics.TASK_LIST, topics.GRANT, topics.INITIAL_POSE))
    return rights


def _devices() -> set[Right]:
    return (
        _nodes(*_DEVICE_NODES)
        | _may("publish", topics.device_states())
        | _may("subscribe", topics.device_requests(), "/fire_alarm_trigger", "/emergency_signal")
        | _may("publish subscribe", *_RMF_TOPICS)
    )


def rights_of(holder: Holder) -> set[Right]:
    match holder.role:
        case enclaves.SERVER:
            return _server()
        case enclaves.ROBOT:
            return _robot(holder.name)
        case enclaves.CLIENT:
            return _client(holder.name)
        case enclaves.VEHICLES:
            return _vehicles(holder.robots)
        case enclaves.DEVICES:
            return _devices()
        case enclaves.SIMULATION:
            return _may("publish subscribe request reply", "/*")
    raise ValueError(f"no key has the role {holder.role!r}")


def is_reserved(name: str) -> bool:
    """Whether the namespace of this name holds something that is the fleet's, or another key's."""
    others = _server() | _devices() | _vehicles(()) | _may("publish", *_SIMULATORS)
    parts = (pattern.split("/") for _, pattern in others)
    spaces = {space for _, space, *within in parts if within and space != _ANY}
    return any(fnmatchcase(name, space) for space in spaces)


def policy_xml(holders: Iterable[Holder]) -> str:
    policy = ElementTree.Element("policy", version="0.2.0")
    listed = ElementTree.SubElement(policy, "enclaves")
    for holder in holders:
        enclave = ElementTree.SubElement(listed, "enclave", path=holder.enclave)
        profiles = ElementTree.SubElement(enclave, "profiles")
        profile = ElementTree.SubElement(profiles, "profile", ns="/", node=holder.role)
        rights = sorted(rights_of(holder))
        for verb, element in _ELEMENTS.items():
            if names := [name for allowed, name in rights if allowed == verb]:
                group = ElementTree.SubElement(profile, f"{element}s", {verb: "ALLOW"})
                for name in names:
                    ElementTree.SubElement(group, element).text = name
    ElementTree.indent(policy)
    return ElementTree.tostring(policy, encoding="unicode") + "\n"
