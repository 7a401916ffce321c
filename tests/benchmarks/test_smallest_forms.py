"""Runs every benchmark as a user would, in its smallest form, so that none rots.

The pass marks are for the full sizes, so these tests read the figures and not the exit status.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.__main__ import PARTS
from benchmarks.ros import network
from benchmarks.vehicles import rig
from benchmarks.web.page import find_chromium
from tests.gazebo import gz_sim_or_skip

ROOT = Path(__file__).resolve().parents[2]
FORMS = {
    "allocation.batching DATA --instances 1 --seconds 0.5": r"1l-20-30-0_cb \| 3077 \| \d{4} \|",
    "allocation.shipments --cases 1 --seconds 0.5": r"aisles \| 100( \| 1,\d+[^|]*){3}\|",
    "fleet.picking DATA --seeds 1 --seconds 25": r"12 carts: \[[1-9].*\] lines an hour, 0 contacts",
    "fleet.awkward --seeds 1 --first 3": r"`default` \| 1 \| 1 \|",
    "fleet.buildings --seeds 1 --first 4 --seconds 20": r"0 of 1 buildings(?s:.*)They took",
    "fleet.lifts DATA --only case --seeds 1 --seconds 50": r"Both lifts: \[[1-9]",
    "fleet.cheap --seeds 1": r"dust and a walker \| 6 of 6 \| 0 \|",
    "fleet.driving DATA --seeds 1 --legs 2 --seconds 20 --only linorobot2 aisles": (
        r"\[1\.\d+\] times the limit(?s:.*)reach \[[1-9]"
    ),
    "fleet.faults --seeds 1 --kills 5": r"all: .*'violations': 0",
    "fleet.floors DATA --halls 1 --only halls": r"halls \| 100.0% \| True",
    "fleet.people --seeds 1 --seconds 30 --speeds 2 --beams 360": r"360 \| 0 \| [1-9]",
    "fleet.plants --seeds 1 --first 9 --tasks 1": r"\| [23] \| 1 \| 1 \|",
    "fleet.shift --hours 0.02": "No flat battery, failed task, contact",
    "fleet.stations --halls 1 --robots 4 8": "0 tasks not done, 0 contacts",
    "mapf.ablation DATA --only room-32-32-4 --steps 30": r"No deadlock recovery \| [1-9]",
    "mapf.figure4 --runs 1 --most 10 --output OUT": r"default: J1 at most 1\.0",
    "mapf.league DATA --only RANDOM-01 --steps 2": r"RANDOM-01 at 0.25 s: .* against 690",
    "ros.backup --backups 1": "1 of 1 backups are whole",
    "ros.gazebo --up --robots 1 --tasks 1 --rate max": r"\| 1 of 1 \| \d+ \| 0 \| 0 \|",
    "ros.nav2 --robots 1 --tasks 1": r"\| 1 of 1 \| \d+ \| 0 \|",
    "ros.network --tasks 3": r'"tasks_done": 3,(?s:.*)"contacts": 0',
    "ros.server --robots 4 --seconds 5": r'"Grant": [1-9]',
    "vehicles.door DATA --tasks 1": r"1 of 1 done .* 1 picks, 1 drops(?s:.*)\n0 faults",
    "vehicles.free_run --cells 6": r"ran out of base \d+ times, at [1-9]\d*%",
    "web.backlog --tasks 2000 --robots 1 --rounds 1": r"finds nothing.* \| \d+ \| \d+ \|",
    "web.logbook --robots 2 --seconds 30 --days 0.35": r"take \d+ MB(?s:.*)opens in \d+ ms",
}
"""Each benchmark's command, and what it must print."""
PART_ROWS = {
    "completion": r"maze without loops \|  \| 2 finished, 0 jammed",
    "throughput": r"maze-32-32-2.* yes \|",
    "allocation": "equal in 5 of 5",
    "learning": r"random pairs .*\(-[5-9]\d%\)(?s:.*)cells driven a batch .*\(-\d+%\)",
    "ros": "3 done, 0 contacts",
    "page": r"\d+ frames a second, 95% within",
}
"""The same for the parts of `python -m benchmarks`. `largest` is `throughput` on one more map."""


def nav2_missing():
    listed = shutil.which("ros2") and subprocess.getoutput("ros2 pkg list").split()
    found = listed and {"warehouse", "nav2_amcl", "nav2_controller"} <= {*listed}
    return "" if found else "needs a sourced workspace with Nav2"


def skip_if_unable(name, request):
    if name.startswith(("ros", "vehicles", "web")):
        request.getfixturevalue("ros_domain")
    if name == "ros.gazebo":
        gz_sim_or_skip(request.getfixturevalue("monkeypatch"))
    if name == "allocation.shipments":
        pytest.importorskip("pyvrp", reason="PyVRP and VROOM need Python 3.11")
    lacks = {
        "ros.nav2": nav2_missing,
        "ros.network": network.missing,
        "vehicles.door": rig.missing,
        "vehicles.free_run": rig.missing,
        "page": lambda: "" if find_chromium() else "no chromium on PATH",
    }
    if reason := lacks.get(name, str)():
        pytest.skip(reason)


def printed(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)
    assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.split()[0])
def test_a_benchmark_runs_and_prints_its_figures(form, request, tmp_path):
    name, *words = form.split()
    skip_if_unable(name, request)
    paths = {"OUT": tmp_path / "figure.png"}
    if "DATA" in words:
        paths["DATA"] = request.getfixturevalue("shared") / "data"
    output = printed(f"benchmarks.{name}", *(paths.get(word, word) for word in words))
    assert re.search(FORMS[form], output), output


@pytest.mark.parametrize("part", PART_ROWS)
def test_a_part_of_the_table_of_targets_runs(part, request, shared):
    skip_if_unable(part, request)
    output = printed("benchmarks", shared / "data", "--quick", "--only", part)
    assert re.search(PART_ROWS[part], output), output


def test_every_benchmark_has_a_smallest_form():
    runnable = {
        f"{file.parent.name}.{file.stem}"
        for file in ROOT.glob("benchmarks/*/*.py")
        if '__name__ == "__main__"' in file.read_text() and file.parent.name != "judges"
    }
    assert runnable == {form.split()[0] for form in FORMS}
    assert set(PARTS) - set(PART_ROWS) == {"largest"}
