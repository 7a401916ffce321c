"""The console in a real browser, against a real `warehouse up`."""

import csv
from pathlib import Path

import pytest

from tests.serving import OPERATE, until
from tests.web.hands import Hands

ODD = "<img src=x> 007"


def test_an_operator_adds_cancels_stops_and_reconnects(fleet, page):
    requests, hands = [], Hands(page)
    page.on("request", lambda request: requests.append(request.url))
    task = {"id": ODD, "stops": [{"col": 18, "row": 11}, {"col": 17, "row": 9, "dwell": 1000}]}
    fleet.api("tasks", task | {"load": 5})
    page.goto(f"{fleet.address}?token={OPERATE}")
    hands.sees("#robots li", "load 5 on board")

    # An id stays text, its task can be cancelled, and the alert offers what helps.
    hands.follow("Tasks")
    hands.sees("#tasks li", "active")
    assert page.locator("#tasks b").all_inner_texts() == [ODD]
    hands.press("Cancel")
    hands.press("Cancel it")
    hands.sees("#alerts li", f"has the load of task {ODD} on board")
    assert page.locator("img").count() == 0
    hands.press("Unload")
    hands.press("It is off")
    page.locator("#alerts li").wait_for(state="detached")

    # Zooming, dragging and a stray click add nothing, and a pick still lands on its cell.
    hands.follow("Add")
    page.mouse.move(400, 400)
    page.mouse.wheel(0, -60)
    page.mouse.down()
    page.mouse.move(460, 380, steps=3)
    page.mouse.up()
    page.mouse.dblclick(400, 400)
    assert not hands.on_floor("view.camera.fitted")
    hands.press("Pick on the floor")
    hands.point(4.4, 8.4)
    hands.sees("#toast", "blocked")

    # Under an emergency stop, a task is taken, once, and every robot says why it waits.
    hands.press("Emergency stop")
    hands.sees("#alerts .fault", "emergency stop")
    page.get_by_label("Station", exact=True).select_option("returns")
    hands.press("Add stop")
    hands.press("Pick on the floor")
    hands.point(7.5, 6.9)
    page.get_by_role("button", name="Add the task").dblclick()
    hands.sees("#toast", "Task web-")
    [_, added] = fleet.api("tasks").json["tasks"]
    assert [(stop["col"], stop["row"]) for stop in added["stops"]] == [(1, 6), (9, 5)]
    hands.follow("Robots")
    for robot in ("robot_0", "robot_1"):
        page.locator("#robots li", has_text=robot).filter(has_text="emergency stop").wait_for()

    # The page finds its way back to a restarted server, and the stop still holds.
    fleet.kill("web")
    hands.sees("#link", "reconnecting")
    hands.sees("#link", "live")
    hands.sees("#alerts .fault", "emergency stop")
    assert page.inner_text("#done") == "0"

    hands.press("Pause")
    hands.sees("#alerts .notice", "paused")
    hands.press("Clear the stop")
    hands.press("robot_0")
    hands.press("Resume", "#alerts")
    until(lambda: hands.on_floor("view.scene(0).field?.cells.length"))
    hands.sees("#done", "1")
    page.keyboard.press("Escape")
    until(lambda: not hands.on_floor("view.scene(0).field"))

    hands.follow("History")
    hands.sees("#figures", "1, 0, 1")
    hands.sees("#log li", "anna paused")
    hands.follow("Tasks")
    page.get_by_label("Search").fill("Returns")
    hands.sees("#listed", "1 found")
    with page.expect_download() as download:
        page.click("#export")
    with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["state"] for row in rows] == ["cancelled", "done"] and rows[0]["id"] == ODD
    assert all(url.startswith((fleet.address, "data:")) for url in requests)


@pytest.mark.slow
def test_the_keyboard_alone_adds_a_task_closes_an_area_and_locates_a_robot(fleet, page):
    hands = Hands(page)
    page.goto(f"{fleet.address}?token={OPERATE}")
    hands.sees("#robots li", "%")

    def enter(label, *keys):
        passed = []
        while (focus := page.evaluate("document.activeElement.textContent")) != label:
            assert len(passed := [*passed, focus[:20]]) < 50, passed
            page.keyboard.press("Tab")
        for key in ("Enter", *keys):
            page.keyboard.press(key)

    # The cursor begins on the middle cell, (10, 7).
    enter("Close an area", "ArrowUp", "Enter", "ArrowUp", "ArrowLeft", "Enter")
    enter("Close them")
    closed = until(lambda: fleet.api("fleet").json["closed"])
    assert closed == [[9, 5], [10, 5], [9, 6], [10, 6]]
    hands.sees("#alerts li", "4 cells are closed")
    enter("Add")
    enter("Pick on the floor", "ArrowUp", "ArrowUp", "Enter")
    enter("Add the task")
    [task] = until(lambda: fleet.api("tasks").json["tasks"])
    assert (task["stops"][0]["col"], task["stops"][0]["row"]) == (9, 3)

    enter("Emergency stop")
    enter("Robots")
    enter("robot_1")
    enter("Locate", "Enter", "ArrowUp", "Enter")
    enter("Locate it")
    hands.sees("#toast", "Located robot_1")
    until(lambda: abs(fleet.api("robots/robot_1").json["yaw"] - 1.57) < 0.02)
