import json

import pytest

from warehouse.cli.main import main
from warehouse.pictures.replay import write_replay

CELLS = "view.robots.map(({x, y}) => [x - 0.5, y - 0.5])"


def seek(page, step):
    page.locator("#step").fill(str(step))
    page.get_by_text(f"step {step} of").wait_for()


@pytest.mark.parametrize("motion", ["grid", "turns"])
def test_a_replay_is_one_file_that_shows_robots_at_their_stops(page, tmp_path, motion):
    html, trace = tmp_path / "run.html", tmp_path / "run.json"
    options = f"--robots 2 --tasks 100 --motion {motion} --html {html} --trace {trace}"
    assert main(["simulate", *options.split()]) == 0
    trace, requests = json.loads(trace.read_text()), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(html.as_uri())
    steps = len(trace["robots"][0]["actions"])
    assert steps > 64, "the seeks must cross a keyframe"
    seek(page, steps)
    assert "100 of 100 tasks done" in page.inner_text("#summary")
    for task in trace["tasks"][:8]:
        seek(page, task["reached"][0])
        assert page.evaluate(CELLS)[task["robot"]] == task["stops"][0]
    assert requests == [html.as_uri()]


def test_an_id_that_looks_like_markup_stays_text(page, tmp_path):
    name = "</script><h2>oops</h2><!-- \\ ü"
    task = {"id": name, "stops": [[1, 0]], "released": 0, "robot": None, "reached": []}
    robots = [{"start": [0, 0], "heading": "E", "actions": ""}]
    write_replay({"rows": [".."], "robots": robots, "tasks": [task]}, tmp_path / "run.html")
    page.goto((tmp_path / "run.html").as_uri())
    page.get_by_text("0 of 1 tasks done").wait_for()
    assert page.evaluate("trace.tasks[0].id") == name
    assert page.locator("h2").count() == 0
