"""A user's program, written against the first release. It must never be edited to fit a later one.

It needs a running `warehouse up` on the demo world with two robots and no task, and takes the
`warehouse` command as its arguments. It uses only what that release's docs/reference.md lists.
"""

import json
import subprocess
import sys
import time
import urllib.request

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import String
from warehouse_msgs import msg, srv

from warehouse.client import Client, FleetState, InputError, Place, TaskRequest, TaskState

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
TASK_KEYS = {"id", "state", "robot", "stops", "stops_done", "priority", "load", "reason"}
ROBOT_KEYS = {"name", "x", "y", "yaw", "battery", "task", "activity", "fault", "silent"}
ROBOT_KEYS |= {"carrying", "load", "out_of_service", "stopped", "charging"}
FLEET_KEYS = {"queued", "assigned", "active", "done", "failed", "cancelled", "distance_reports"}
FLEET_KEYS |= {"throughput", "robots", "tasks", "recent", "paused", "stop_all", "closed", "fault"}


class Listener:
    def __init__(self):
        rclpy.init(args=[])
        self.node = rclpy.create_node("released_program")

    def record(self, kind, topic, qos=100):
        heard = []
        self.node.create_subscription(kind, topic, heard.append, qos)
        return heard

    def wait(self, condition):
        deadline = time.monotonic() + 240
        while not (result := condition()):
            assert time.monotonic() < deadline, "the awaited condition never came"
            rclpy.spin_once(self.node, timeout_sec=0.05)
        return result

    def call(self, kind, name, **fields):
        """An answer is lost until the scheduler has discovered this node, so ask again."""
        client = self.node.create_client(kind, name)
        self.wait(client.service_is_ready)
        while True:
            answer = client.call_async(kind.Request(**fields))
            rclpy.spin_until_future_complete(self.node, answer, timeout_sec=5)
            if answer.done():
                return answer.result()


def use_client(fleet):
    name = fleet.submit(Place("inbound", dwell=1), Place(col=18, row=6), id="one", load=12)
    task = fleet.wait(name, timeout=240)
    assert isinstance(task, TaskState) and f"{task.state}" == "done" and task.stops_done == 2
    assert (task.stops[1].col, task.stops[1].row, task.stops[0].dwell) == (18, 6, 1.0)
    request = TaskRequest("two", (Place("", -1, -1, 2.0, 2.0, 0.0),), 1, 0.0)
    assert fleet.submit_all([request]) == [("two", "")]
    assert [change.state for change in fleet.follow("two", timeout=240)][-1] == "done"
    assert [task.id for task in fleet.tasks(["done"])] == ["one", "two"]
    assert fleet.cancel("one").state == "done" == fleet.task("one").state
    assert isinstance(fleet.state(), FleetState) and fleet.site().stations["inbound"] == (1, 2)
    try:
        fleet.submit(Place("nowhere"))
    except InputError:
        return
    raise AssertionError("an unknown station was accepted")


def use_topics(ros, fleet):
    events = ros.record(msg.TaskState, "/fleet/task_events")
    distances = ros.record(msg.DistanceReport, "/fleet/distances")
    others = [
        ros.record(msg.TaskList, "/robot_0/task_list", LATCHED),
        ros.record(msg.FleetState, "/fleet/state", LATCHED),
        ros.record(OccupancyGrid, "/map", LATCHED),
        ros.record(OccupancyGrid, "/floor", LATCHED),
        ros.record(DiagnosticArray, "/diagnostics"),
        truth := ros.record(msg.SimulatorState, "/simulator/state", LATCHED),
    ]
    reasons = ros.record(String, "/robot_0/safety_reason", LATCHED)
    ros.wait(lambda: all(others))
    assert list(truth[-1].robots) == ["robot_0", "robot_1"]

    requests = ros.node.create_publisher(msg.TaskRequest, "/fleet/new_tasks", 10)
    ros.wait(requests.get_subscription_count)
    requests.publish(msg.TaskRequest(id="three", stops=[msg.Place(col=3, row=5)]))
    ros.wait(lambda: ("three", "done") in [(event.id, event.state) for event in events])
    assert ros.wait(lambda: distances)[-1].end == 5 * 20 + 3

    stops = ros.node.create_publisher(msg.EmergencyStop, "/fleet/emergency_stop", 10)
    ros.wait(lambda: stops.get_subscription_count() >= 3)
    stops.publish(msg.EmergencyStop(robot="robot_0", engaged=True))
    ros.wait(lambda: reasons and reasons[-1].data == "emergency stop")
    ros.wait(lambda: fleet.state().robots[0].activity == "stopped: emergency stop")
    ros.wait(lambda: fleet.state().robots[0].stopped)
    fleet.operate("clear", "robot_0")
    ros.wait(lambda: reasons[-1].data != "emergency stop")


def use_services(ros):
    assert not ros.call(srv.Operate, "/fleet/operate", order="close", area=[9, 1, 9, 1]).refusal
    task = msg.TaskRequest(id="four", load=1.0, stops=[msg.Place(col=9, row=1)])
    answer = ros.call(srv.SubmitTasks, "/fleet/submit_tasks", tasks=[task])
    assert (list(answer.ids), list(answer.refusals)) == (["four"], [""])
    assert ros.call(srv.CancelTask, "/fleet/cancel_task", id="four").task.state == "cancelled"
    page = ros.call(srv.ListTasks, "/fleet/list_tasks", states=["cancelled"])
    assert [task.id for task in page.tasks] == ["four"]
    assert len(ros.call(srv.GetSite, "/fleet/get_site").rows) == 14


def use_routes(ros):
    addresses = ros.record(String, "/fleet/web_address", LATCHED)
    address = ros.wait(lambda: addresses)[0].data
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(route, **body):
        headers = {"Content-Type": "application/json"}
        request = urllib.request.Request(address + route, json.dumps(body).encode(), headers)
        return json.load(direct.open(request))

    name = post("api/add", stops=[[9, 1]])["id"]
    assert post("api/cancel", id=name)["state"] == "cancelled"
    assert post("api/order", order="pause") == post("api/order", order="resume") == {}
    header, first, *_ = direct.open(address + "tasks.csv").read().decode("utf-8-sig").splitlines()
    assert header.startswith("id,state,robot,stops,stops_done,priority,load,reason")
    assert first.startswith('"one","done","robot_')


def use_commands(warehouse):
    def printed(*arguments):
        return json.loads(subprocess.check_output([*warehouse, *arguments, "--json"]))

    subprocess.run([*warehouse, "task", "add", "3,5", "--id", "five", "--dwell", "1"], check=True)
    subprocess.run([*warehouse, "task", "follow", "five"], check=True)
    tasks, state = printed("task", "list"), printed("fleet", "status")
    assert tasks[0].keys() >= TASK_KEYS and tasks[0]["state"] == "done"
    assert tasks[0]["stops"][1].items() >= {"col": 18, "row": 6, "dwell": 0.0}.items()
    assert state.keys() >= FLEET_KEYS and state["robots"][0].keys() >= ROBOT_KEYS
    assert printed("map", "demo").keys() >= {"rows", "cell_size", "origin"}
    assert len(printed("allocate")["lists"]) == 4
    figures = {"robots", "tasks_done", "tasks_failed", "tasks_left", "failures", "steps"}
    assert printed("simulate").keys() >= figures | {"J1", "J2", "J3", "J4", "ms_per_step"}


if __name__ == "__main__":
    listener = Listener()
    with Client(timeout=240) as client:
        use_client(client)
        use_topics(listener, client)
    use_services(listener)
    use_routes(listener)
    use_commands(sys.argv[1:])
    print("all is as released")
