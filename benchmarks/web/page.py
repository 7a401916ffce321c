"""Frame times of the live page with 100 robots and 300 tasks, in headless Chromium.

The real server sends made-up states five times a second, in which every robot moves, so that no
fleet competes with the browser for the CPU.
"""

import math
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from benchmarks.common.table import Row
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import Stop
from warehouse.protocol.state import FleetState, RobotState, TaskState
from warehouse.settings.hardware import BaseSettings
from warehouse.site.grid.floor import Floor
from warehouse.web.live_feed import LiveFeed
from warehouse.web.options import PageOptions
from warehouse.web.server import WebServer

if TYPE_CHECKING:
    from playwright.sync_api import Browser, CDPSession

ROBOTS, TASKS = 100, 300
_RECORD = """async () => {
  const { view } = await import("./drawing/floor.js");
  window.frames_drawn = [];
  const draw = view.draw;
  view.draw = (scene) => { frames_drawn.push(performance.now()); draw.call(view, scene); };
}"""


def find_chromium() -> str | None:
    names = "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def headless_chromium() -> Iterator["Browser"]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=find_chromium(), args=flags)


def _state(floor: Floor, cells: list[int], now: float) -> FleetState:
    robots = []
    for number, cell in enumerate(cells[:ROBOTS]):
        (x, y), yaw = floor.centre(floor.cell(cell)), now + number
        pose = x + math.sin(yaw), y - math.cos(yaw), yaw
        activity = "driving" if int(yaw / 3) % 4 else f"waits for robot_{number + 1}"
        battery = 1 - yaw / 1000 % 1
        robots.append(RobotState(f"robot_{number}", *pose, battery, f"task_{number}", activity))
    tasks = [
        TaskState(
            id=f"task_{k}",
            state="assigned",
            robot=f"robot_{k % ROBOTS}",
            stops=(Stop(*floor.cell(cell)),),
        )
        for k, cell in enumerate(cells[ROBOTS:])
    ]
    return FleetState(assigned=TASKS, robots=tuple(robots), tasks=tuple(tasks))


def run(data: Path, quick: bool) -> list[Row]:
    what, target = f"The live page, {ROBOTS} robots", "55 frames a second"
    if not find_chromium():
        return [
            Row(what=what, peer="", ours="not run: no chromium on PATH", target=target, met=False)
        ]
    site = load_site("paper", BaseSettings())
    cells = np.random.default_rng(0).choice(np.flatnonzero(site.floor.passable), ROBOTS + TASKS)
    feed, no_fleet = LiveFeed(site), None
    server = WebServer(PageOptions(), (feed, no_fleet))  # type: ignore[arg-type]
    with headless_chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.address)
        page.get_by_text("no scheduler").wait_for()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        for tick in range(15 if quick else 60):
            if tick == 10:
                page.evaluate(_RECORD)
                before = _busy(tools)
            feed.on_state(_state(site.floor, cells.tolist(), tick / 5), time.monotonic())
            time.sleep(0.2)
        gaps, busy = np.diff(page.evaluate("frames_drawn")), _busy(tools) - before
    server.close()
    rate = 1000 / gaps.mean()
    ours = (
        f"{rate:.0f} frames a second, 95% within {np.percentile(gaps, 95):.0f} ms; "
        f"{1000 * busy / len(gaps):.1f} ms of the page's CPU time a frame"
    )
    return [Row(what=what, peer="", ours=ours, target=target, met=bool(rate >= 55))]


def _busy(tools: "CDPSession") -> float:
    metrics = tools.send("Performance.getMetrics")["metrics"]
    return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")
