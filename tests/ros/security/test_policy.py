from fnmatch import fnmatchcase
from xml.etree import ElementTree

import pytest

pytest.importorskip("warehouse_msgs", reason="needs ROS 2 and the built messages")

from warehouse.ros.enclaves import Holder
from warehouse.ros.security.policy import is_reserved, policy_xml, rights_of
from warehouse.ros.wire import services, task_action, topics

SERVER, CLIENT = Holder("server"), Holder("clients", "wms")
A, B = Holder("robots", "a"), Holder("robots", "a_2")
VEHICLES, DEVICES = Holder("vehicles", robots=("agv",)), Holder("devices")
FLEET = SERVER, CLIENT, A, B, VEHICLES, DEVICES
TOPICS = [each for each in vars(topics).values() if isinstance(each, topics.Topic)]
SERVICES = [each[1] for each in vars(services).values() if isinstance(each, tuple)]
SIMULATORS = topics.CLOCK, topics.CLOCK_ACK, topics.SIMULATOR_STATE, topics.BOX


def who_may(verb, name):
    """Those of a real fleet. DDS matches names as a shell does."""
    name = getattr(name, "name", name)
    name = name if name[0] == "/" else f"/a/{name}"
    return {
        holder
        for holder in FLEET
        if any(verb == own and fnmatchcase(name, pattern) for own, pattern in rights_of(holder))
    }


def test_every_topic_and_service_of_a_real_fleet_has_a_key_at_each_end():
    for topic in (*TOPICS, topics.device_requests(), topics.device_states(), topics.markers("x")):
        if topic not in SIMULATORS:
            assert who_may("publish", topic) and who_may("subscribe", topic), topic.name
    for service in SERVICES:
        assert who_may("request", service) and who_may("reply", service), service


def test_only_the_server_and_clients_may_give_tasks_and_orders():
    for topic in topics.NEW_TASKS, topics.CLICKED_POINT, topics.GOAL_POSE, topics.EMERGENCY_STOP:
        assert who_may("publish", topic) == {SERVER, CLIENT}
    for service in (name for name in SERVICES if name[0] == "/"):
        assert who_may("request", service) == {SERVER, CLIENT}
        assert who_may("reply", service) == {SERVER}
    assert who_may("call", task_action.NAME) == {SERVER, CLIENT}


def test_no_robot_vehicle_or_device_writes_on_a_topic_that_the_fleet_acts_on():
    for topic in TOPICS:
        if topic.name[0] == "/" and topic is not topics.DIAGNOSTICS:
            assert who_may("publish", topic) <= {SERVER, CLIENT}, topic.name
    for topic in topics.CONTROLS, topics.STATUS, topics.REQUESTS, topics.device_requests():
        assert who_may("publish", topic) == {SERVER}
    assert who_may("publish", topics.device_states()) == {DEVICES}
    assert not who_may("publish", topics.CLOCK)


def test_a_robots_namespace_is_closed_to_other_robots_and_its_base_to_all():
    for topic in (each for each in TOPICS if each.name[0] != "/"):
        assert who_may("publish", topic) | who_may("subscribe", topic) <= {A, SERVER, CLIENT}
    for name in "cmd_vel", "cmd_vel_raw", "odom", "scan", "tf", "amcl_pose", "uplink/wishes":
        assert who_may("publish", name) == {A}
    for name in "perform", "amcl/set_parameters", "follow_path/_action/send_goal":
        assert who_may("request", name) == who_may("reply", name) == {A}
    assert who_may("publish", topics.GRANT) == who_may("publish", topics.TASK_LIST) == {A, SERVER}


def test_each_report_of_a_robot_or_a_vehicle_reaches_the_server():
    for topic in topics.REPORTS:
        assert who_may("publish", topics.uplink(topic, "agv")) == {VEHICLES}
        assert who_may("subscribe", topics.uplink(topic, "a")) == {A, SERVER}


def test_a_name_whose_namespace_holds_anothers_topics_is_reserved():
    spaces = {topic.name.split("/")[1] for topic in TOPICS if topic.name.count("/") > 1}
    assert spaces >= {"fleet", "traffic", "simulator"}
    assert all(map(is_reserved, {*spaces, "devices", "scheduler", "gate", "vda5050", "rviz2"}))
    assert not any(map(is_reserved, ("tb1", "robot_0", "fleet_1", "operator")))


def test_the_policy_has_each_holders_rights_in_its_own_enclave():
    enclaves = ElementTree.fromstring(policy_xml(FLEET)).findall("enclaves/enclave")
    assert [each.get("path") for each in enclaves][:3] == [
        "/warehouse/server",
        "/warehouse/clients/wms",
        "/warehouse/robots/a",
    ]
    for holder, enclave in zip(FLEET, enclaves, strict=True):
        groups = enclave.find("profiles/profile")
        listed = {(verb, name.text) for group in groups for verb in group.attrib for name in group}
        assert listed == rights_of(holder)
