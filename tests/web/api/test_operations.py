"""The operator's orders, against a running fleet."""

from tests.serving import VIEW, ask, until


def test_every_command_takes_effect_and_is_kept_and_a_futile_one_is_refused(fleet):
    def order(name, **more):
        return fleet.api("orders", {"order": name, **more}).status

    def robot():
        return fleet.api("robots/robot_1").json

    def shown():
        return fleet.api("fleet").json

    one, area = {"robot": "robot_1"}, {"area": [5, 1, 6, 1]}
    for do, undo, more, holds in [
        ("pause", "resume", {}, lambda: shown()["paused"]),
        ("stop", "clear", {}, lambda: shown()["stopped"] and robot()["stopped"]),
        ("stop", "clear", one, lambda: robot()["stopped"] and not shown()["stopped"]),
        ("retire", "reinstate", one, lambda: robot()["out_of_service"]),
        ("close", "open", area, lambda: shown()["closed"] == [[5, 1], [6, 1]]),
    ]:
        assert order(do, **more) == 200
        until(holds)
        assert [undo] in [alert["remedies"] for alert in shown()["alerts"]]
        assert order(undo, **more) == 200
        until(lambda holds=holds: not holds())

    for name in "stop", "clear", "retire", "reinstate", "remove", "unload":
        assert order(name, robot="nobody") == 404
    assert order("locate", robot="no body", x=1, y=1, yaw=0) == 404
    assert fleet.api("/api/order", {"order": "stop", "robot": "nobody"}).status == 400
    assert order("remove", **one) == order("unload", **one) == 409
    assert order("close", area=[0, 0, 3, 0]) == 409
    assert order("pause", **one) == order("retire") == order("close", area=[0, 0, 99, 0]) == 400
    until(lambda: not shown()["alerts"])

    assert order("stop") == 200
    place = until(lambda: "emergency" in robot()["activity"] and robot())
    assert order("locate", **one, x=place["x"], y=place["y"], yaw=1.0) == 200
    until(lambda: abs(robot()["yaw"] - 1.0) < 0.02)
    until(lambda: fleet.api("orders").json["orders"][0]["order"] == "locate")
    log = fleet.api("orders").json["orders"]
    assert {entry["by"] for entry in log} == {"anna"} and all(entry["at"] for entry in log)
    assert {"stop", "clear", "pause", "retire", "open"} <= {entry["order"] for entry in log}


def test_a_view_token_sees_all_and_changes_nothing(fleet):
    paths = fleet.api("openapi.json").json["paths"]
    assert fleet.api("tasks", {"id": "t", "stops": [{"col": 2, "row": 2}], "release": 9000}).status
    private = "/api/add", "/api/cancel", "/api/order", "/api/site/check", "/api/site/save"
    for path, methods in {**paths, **dict.fromkeys(private, ("post",))}.items():
        name = "inbound" if "stations" in path else "robot_0"
        for method in methods:
            body, status = ({"order": "stop"}, 403) if method == "post" else (None, 200)
            assert fleet.api(path.format(id="t", name=name), body, VIEW).status == status, path
    assert [entry["order"] for entry in fleet.api("orders").json["orders"]] == ["add"]
    assert not fleet.api("fleet").json["stopped"]
    assert ask(fleet.address, "/health").json == {"status": "ok"}
    assert ask(fleet.address, "/metrics").status == 401
