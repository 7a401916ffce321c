"""The task routes, against a running fleet."""

import csv
import io
from datetime import datetime
from urllib.parse import quote

from tests.serving import until

ODD = '=a/b "<i>" ü?#%2F'
CARRY = {
    "id": ODD,
    "stops": [{"station": "RETURNS", "dwell": 1}, {"x": 2.1, "y": 3.3, "confirm": True}],
    "priority": 3,
    "load": 12.5,
    "robot": "robot_0",
    "release": 1,
    "due": "2099-01-01T08:00:00+02:00",
}
PATH = f"tasks/{quote(ODD, safe='')}"


def test_a_task_keeps_every_field_from_its_post_to_its_end(fleet):
    assert fleet.api("orders", {"order": "pause"}).status == 200
    added = fleet.api("tasks", CARRY)
    assert (added.status, added.getheader("Location")) == (201, f"/api/v1/{PATH}")
    assert fleet.api("tasks", CARRY).status == 200
    assert fleet.api("tasks", CARRY | {"load": 1}).status == 409
    assert fleet.api(f"{PATH}/confirm", {}).status == 409
    until(lambda: fleet.api("stations/Returns").json["coming"])  # It follows the next state.
    assert [task["id"] for task in fleet.api("stations/Returns").json["coming"]] == [ODD]
    assert fleet.api("orders", {"order": "resume"}).status == 200
    until(lambda: fleet.api(PATH).json["awaiting_confirmation"])
    until(lambda: fleet.api("robots/robot_0").json["load"] == 12.5)
    [alert] = until(lambda: [each for each in fleet.api("fleet").json["alerts"] if each["task"]])
    assert (alert["task"], alert["remedies"]) == (ODD, ["confirm"])
    assert fleet.api(f"{PATH}/confirm", {"stop": 2}).status == 200
    assert fleet.api(f"{PATH}/confirm", {"stop": 2}).status == 200
    until(lambda: fleet.api(PATH).json["state"] == "done")

    task = fleet.api(PATH).json
    first, second = task["stops"]
    assert (task["priority"], task["load"], task["robot"]) == (3, 12.5, "robot_0")
    assert (first["station"], first["dwell"], second["x"], second["y"]) == ("returns", 1, 2.1, 3.3)
    due, created, ended = (
        datetime.fromisoformat(task[key].replace("Z", "+00:00"))
        for key in ("due_at", "created_at", "ended_at")
    )
    assert due.isoformat() == "2099-01-01T06:00:00+00:00" and created < ended
    assert fleet.api(f"{PATH}/cancel", {}).status == 409
    for period in "hour", "shift", "week":
        assert fleet.api(f"history?period={period}").json["done"] == 1
    [row] = csv.DictReader(io.StringIO(fleet.api("/tasks.csv").text))
    assert (row["id"], row["places"][:10], bool(row["ended_at"])) == (f"'{ODD}", "returns > ", True)


def test_tasks_are_previewed_added_in_bulk_paged_searched_and_cancelled(fleet):
    assert fleet.api("orders", {"order": "pause"}).status == 200
    rows = "".join(f"SO-{n},Inbound,{'packing' if n else 'returns'},2.2,x\n" for n in range(7))
    file = f"Order No,From,Bay,Weight (lb),Note\n{rows}".encode()
    assert "no column is the delivery" in fleet.api("previews?name=a.csv", file).json["error"]
    preview = fleet.api("previews?name=a.csv&column=Bay%3Dto", file).json
    assert preview["columns"]["Note"] is None and "Note" in preview["notes"][0]
    assert round(preview["tasks"][0]["load"], 2) == 1 and not fleet.api("tasks").json["tasks"]
    batch = [*preview["tasks"], {"id": "nowhere", "stops": [{"station": "moon"}]}]
    results = fleet.api("batches", {"tasks": batch}).json["results"]
    assert [result["status"] for result in results] == [201] * 7 + [400]

    def listed(path):
        page = fleet.api(path).json
        return [task["id"] for task in page["tasks"]] + (
            listed(page["next"]) if page["next"] else []
        )

    assert listed("tasks?limit=3") == [f"SO-{n}" for n in range(7)]
    assert fleet.api("tasks/SO-5/cancel", {}).json["state"] == "cancelled"
    assert listed("tasks?state=cancelled") == listed("tasks?search=so-5") == ["SO-5"]
    assert listed("tasks?search=Returns&newest_first=true") == ["SO-0"]
    last = fleet.api("orders").json["orders"][0]
    assert (last["order"], last["subject"], last["by"]) == ("cancel", "SO-5", "anna")

    stop = {"station": "inbound"}
    for path, body in [
        ("tasks", {"stops": [stop], "weight": 3}),
        ("tasks", {"stops": [stop | {"col": 1, "row": 2}]}),
        ("tasks", {"stops": [stop], "due": "soon"}),
        ("tasks?status=done", None),
        ("/api/add", {"stops": [[1, 2]], "priority": 3}),
    ]:
        assert fleet.api(path, body).status == 400
    assert fleet.api("tasks/none").status == fleet.api("tasks/none/cancel", {}).status == 404
    added = fleet.api("/api/add", {"stops": [[1, 2]]}).json
    assert fleet.api("/api/cancel", added).json == {"state": "cancelled"}
    assert len(listed("tasks")) == 8
