"""The page in a real browser, against a real `warehouse up`."""

import csv
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ODD = "<img src=x> 007"


class Fleet:
    def __init__(self, process):
        self._process = process
        lines = (line for line in process.stderr if line.startswith("Live view: "))
        self.address = next(lines).split()[-1]

    def kill(self, name):
        """Kill one of the processes of this run. `up` starts it again."""
        pid = self._process.pid
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            if Path(f"/proc/{child}/cmdline").read_text().endswith(f"\0{name}\0"):
                return os.kill(int(child), signal.SIGKILL)
        pytest.fail(f"no process is called {name}")


@pytest.fixture
def fleet(browser, ros_domain, tmp_path):
    (tmp_path / "robots.csv").write_text("col,row\n2,10\n17,10\n")
    (tmp_path / "tasks.csv").write_text(f"id,col,row,dwell\n{ODD},18,11,1000\n")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = f"--robots robots.csv --tasks tasks.csv --rate 3 --web-port {port}".split()
    command = [sys.executable, "-m", "warehouse", "up", *options]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield Fleet(process)
        finally:
            process.send_signal(signal.SIGINT)
            process.communicate()


def spot(page, col, row):
    camera = page.evaluate("[view.camera.x, view.camera.y, view.camera.scale]")
    return {"x": camera[0] + (col + 0.5) * camera[2], "y": camera[1] + (row + 0.5) * camera[2]}


def click(page, col, row, **options):
    page.click("#floor", position=spot(page, col, row), **options)


def press(page, name):
    page.get_by_role("button", name=name).click()


def shows(page, selector, text):
    page.locator(selector).filter(has_text=text).first.wait_for()


def test_an_operator_adds_cancels_stops_and_reconnects(fleet, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(fleet.address)
    shows(page, "#robots li", "robot_1")
    shows(page, "#robots li", "%")

    # An id stays text, and its task can be cancelled.
    shows(page, "#tasks li", "active")
    assert page.locator("#tasks b").all_inner_texts() == [ODD]
    assert page.locator("img").count() == 0
    page.get_by_role("button", name="Cancel").click()
    shows(page, "#cancelled", "1")

    # Zooming and dragging add nothing, and a click still lands on its cell.
    before = spot(page, 2, 6)
    page.mouse.move(400, 400)
    page.mouse.wheel(0, -60)
    page.mouse.down()
    page.mouse.move(460, 380, steps=3)
    page.mouse.up()
    assert spot(page, 2, 6) != before
    click(page, 5, 3)
    shows(page, "#toast", "blocked")

    # Under an emergency stop, a task is taken and every robot says why it waits.
    press(page, "Emergency stop")
    shows(page, "#banner", "Emergency stop")
    for robot in ("robot_0", "robot_1"):
        page.locator("#robots li", has_text=robot).filter(has_text="emergency stop").wait_for()
    click(page, 2, 6, modifiers=["Shift"])
    click(page, 9, 5)
    shows(page, "#tasks li", "2,6 → 9,5")

    # The page finds its way back to a restarted server, and the stop still holds.
    fleet.kill("web")
    shows(page, "#link", "reconnecting")
    shows(page, "#link", "live")
    shows(page, "#banner", "Emergency stop")
    assert page.inner_text("#done") == "0"

    press(page, "Pause")
    press(page, "Clear the stop")
    page.locator("#banner.mild", has_text="paused").wait_for()
    page.locator("#robots li", has_text="robot_0").locator("b").click()
    press(page, "Resume")
    page.wait_for_function("() => field?.robot === 'robot_0' && field.cells.length > 0")
    shows(page, "#done", "1")
    page.keyboard.press("Escape")
    page.wait_for_function("() => field === null")

    with page.expect_download() as download:
        page.click("#export")
    with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["state"] for row in rows] == ["cancelled", "done"] and rows[0]["id"] == ODD
    assert all(url.startswith(fleet.address) for url in requests)
