"""A user's program, written against the second release. It must never be edited to fit a later one.

It needs a running `warehouse up` on the demo world with two robots and no task, and takes the
console's address as its argument. It uses only the client and the routes under `/api/v1`.
"""

import json
import sys
import time
import urllib.error
import urllib.request
from datetime import datetime, timedelta, timezone

from warehouse.client import Client, InputError, Place, TaskChange, TaskRequest

TASK_KEYS = {"id", "state", "robot", "stops", "stops_done", "priority", "load", "reason", "late"}
TASK_KEYS |= {"awaiting_confirmation", "on_board", "required_robot"}
TASK_KEYS |= {"release_at", "due_at", "created_at", "ended_at"}
STOP_KEYS = {"station", "col", "row", "x", "y", "yaw", "dwell", "confirm", "action"}
ROBOT_KEYS = {"name", "x", "y", "yaw", "battery", "task", "activity", "fault", "silent", "load"}
ROBOT_KEYS |= {"carrying", "left_on_board", "out_of_service", "stopped", "charging"}
ALERT_KEYS = {"text", "level", "remedies", "robot", "task", "since"}
EVENT_KEYS = {"number", "at", "id", "state", "robot", "stops_done", "on_board", "reason"}


class Api:
    def __init__(self, address):
        self.address = address.rstrip("/")
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def raw(self, path, data=None, kind="application/json"):
        """The status and the body. After 503 or 504 the request is sent again, as documented."""
        url = self.address + (path if path.startswith("/") else f"/api/v1/{path}")
        request = urllib.request.Request(url, data, {"Content-Type": kind} if data else {})

        def send():
            try:
                with self.opener.open(request) as answer:
                    return answer.status, answer.read()
            except urllib.error.HTTPError as error:
                return None if error.code in (503, 504) else (error.code, error.read())

        return wait(send)

    def __call__(self, path, body=None, expected=(200,)):
        status, text = self.raw(path, None if body is None else json.dumps(body).encode())
        assert status in expected, (path, status, text)
        return json.loads(text)


def wait(condition):
    deadline = time.monotonic() + 240
    while not (result := condition()):
        assert time.monotonic() < deadline, "the awaited condition never came"
        time.sleep(0.1)
    return result


def use_client(fleet):
    stops = Place("inbound", confirm=True), Place(x=2.1, y=2.05, yaw=1.5, dwell=1)
    due = datetime.now(timezone.utc) + timedelta(days=1)
    fleet.submit(*stops, id="exact", load=5, robot="robot_1", release=1, due=due)
    wait(lambda: fleet.task("exact").awaiting_confirmation)
    assert not fleet.confirm("exact").awaiting_confirmation
    task = fleet.wait("exact", timeout=240)
    assert (task.state, task.robot, task.required_robot) == ("done", "robot_1", "robot_1")
    assert task.stops[1].pose == (2.1, 2.05, 1.5) and task.stops[0].confirm
    assert abs(task.due_at - due.timestamp()) < 1 and task.late == 0 and not task.on_board
    history = fleet.history("exact")
    assert isinstance(history[0], TaskChange) and any(change.on_board for change in history)
    assert (history[0].state, history[-1].state) == ("queued", "done")

    later = TaskRequest(id="later", stops=(Place(col=9, row=1),), release="3600")
    assert fleet.submit_all([later]) == [("later", "")]
    assert [task.id for task in fleet.tasks(["queued"])] == ["later"]
    assert fleet.cancel("later").state == "cancelled"

    fleet.operate("close", area=(9, 1, 9, 1))
    state = wait(lambda: fleet.state().closed and fleet.state())
    assert state.closed == (29,) and [alert.remedies for alert in state.alerts] == [("open",)]
    assert state.robots[0].doing and state.robots[0].cells and state.warnings == ()
    fleet.operate("open", area=(9, 1, 9, 1))
    robot = state.robots[0]
    try:
        fleet.locate("nobody", robot.x, robot.y, robot.yaw)
    except InputError:
        return
    raise AssertionError("an unknown robot was located")


def use_task_routes(api):
    stops = [{"station": "INBOUND", "confirm": True}, {"col": 18, "row": 6}]
    wanted = {"id": "SO 17/a", "load": 12.5, "priority": 2, "due": 7200, "stops": stops}
    task, path = api("tasks", wanted, (200, 201)), "tasks/SO%2017%2Fa"
    assert task.keys() >= TASK_KEYS and task["stops"][0].keys() >= STOP_KEYS
    assert api("tasks", wanted)["stops"][0]["station"] == "inbound"
    assert api("tasks", {**wanted, "load": 1}, (409,))["error"]
    assert api("tasks", {**wanted, "colour": "red"}, (400,))["error"]
    assert api("tasks/unknown", None, (404,))["error"]
    assert wait(lambda: api("stations/inbound")["coming"])[0]["id"] == "SO 17/a"

    [alert] = wait(lambda: [a for a in api("fleet")["alerts"] if a["task"] == "SO 17/a"])
    assert alert.keys() >= ALERT_KEYS and alert["remedies"] == ["confirm"]
    assert api(f"{path}/cancel", {})["on_board"]
    robot = alert["robot"]
    wait(lambda: api(f"robots/{robot}")["left_on_board"] == ["SO 17/a"])
    assert api("orders", {"order": "unload", "robot": robot}) == {}
    assert api("orders", {"order": "unload", "robot": robot}, (409,))["error"]
    assert not api(path)["on_board"]

    status, text = api.raw("previews?name=orders.csv", b"id,to\nP1,inbound\n", "text/csv")
    preview = json.loads(text)
    assert status == 200 and preview.keys() >= {"tasks", "columns", "notes"}
    preview["tasks"][0]["stops"][0]["confirm"] = True
    refused = {"stops": [{"station": "nowhere"}]}
    first, second = api("batches", {"tasks": [*preview["tasks"], refused]})["results"]
    assert first["id"] == "P1" and first["status"] in (200, 201) and second["status"] == 400
    wait(lambda: api("tasks/P1")["awaiting_confirmation"])
    api("tasks/P1/confirm", {"stop": 1})
    wait(lambda: api("tasks/P1")["state"] == "done")

    page = api("tasks?state=done&limit=1")
    assert [task["id"] for task in page["tasks"] + api(page["next"])["tasks"]] == ["exact", "P1"]
    assert [task["id"] for task in api("tasks?search=SO&newest_first=true")["tasks"]] == ["SO 17/a"]


def use_operator_routes(api):
    assert all(robot.keys() >= ROBOT_KEYS for robot in api("robots")["robots"])
    assert api("stations")["stations"][0].keys() >= {"name", "col", "row", "x", "y", "coming"}
    for order, undo, key in ("pause", "resume", "paused"), ("stop", "clear", "stopped"):
        assert api("orders", {"order": order}) == {}
        wait(lambda key=key: api("fleet")[key])
        assert api("orders", {"order": undo}) == {}
        wait(lambda key=key: not api("fleet")[key])
    api("orders", {"order": "retire", "robot": "robot_0"})
    wait(lambda: api("robots/robot_0")["out_of_service"])
    assert api("orders", {"order": "retire", "robot": "nobody"}, (404,))["error"]
    api("orders", {"order": "reinstate", "robot": "robot_0"})
    assert (
        api("orders")["orders"][0].items() >= {"order": "reinstate", "subject": "robot_0"}.items()
    )


def use_records(api):
    page = api("events?after=0")
    events = page["events"]
    assert [event["number"] for event in events] == list(range(1, len(events) + 1))
    assert events[0].keys() >= EVENT_KEYS and api(page["next"])["events"] == []
    assert api("events?after=1000000", None, (409,))["error"]
    assert api("history?period=hour").items() >= {"done": 2, "cancelled": 2, "late": 0}.items()
    wait(lambda: api("fleet")["tasks"].items() >= {"done": 2, "cancelled": 2, "queued": 0}.items())
    assert api("/health") == {"status": "ok"}
    assert b'warehouse_tasks_ended_total{state="done"} 2' in api.raw("/metrics")[1]
    assert "/api/v1/tasks" in api("openapi.json")["paths"]


if __name__ == "__main__":
    with Client(timeout=240) as client:
        use_client(client)
    for use in use_task_routes, use_operator_routes, use_records:
        use(Api(sys.argv[1]))
    print("all is as released")
