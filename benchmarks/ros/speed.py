"""The ROS nodes on the built-in simulator: a hundred robots, and one robot's speed."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from benchmarks.common.loopback import isolate
from benchmarks.common.table import Row
from warehouse.inputs.config import load_settings


def start_up(*options: object) -> psutil.Popen:
    """Start `warehouse up` on loopback, in a ROS domain of its own."""
    isolate()
    command = [sys.executable, "-m", "warehouse", "up", "--exit-when-done", "--no-web", "--json"]
    return psutil.Popen(
        [*command, *map(str, options)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )


def report_of(process: psutil.Popen) -> dict[str, float]:
    return json.loads(process.communicate()[0])


def crowd(robots: int, tasks: int) -> Row:
    """Memory is the peak of all processes' proportional set sizes, added up."""
    problem = "--map", "paper", "--robots", robots, "--tasks", tasks
    process, peak = start_up(*problem, "--rate", "max", "--processes", 2), 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        except psutil.Error:
            pass
        time.sleep(2)
    report = report_of(process)
    speed, done, contacts = report["real_time_factor"], report["tasks_done"], report["contacts"]
    return Row(
        what=f"{robots} robot nodes over DDS, {tasks} tasks",
        peer="",
        ours=f"{speed:.2f} x real time, {done} done, {contacts} contacts, {peak / 2**30:.2f} GiB",
        target="1.7 x real time, no contact, under 2 GiB",
        met=speed >= 1.7 and done == tasks and not contacts and peak < 2**31,
    )


def straight_run(cells: int) -> Row:
    """From the last tick at rest before the run to the first tick at rest after it."""
    from dataclasses import replace

    from warehouse.ros.link.connection import Connection
    from warehouse.ros.wire import topics
    from warehouse.ros.wire.ports import listen

    track: list[tuple[float, float]] = []
    with tempfile.TemporaryDirectory() as name:
        files = {
            "map": "." * (cells + 1),
            "robots": "col,row\n0,0",
            "tasks": f"id,col,row,dwell\nfar,{cells},0,2",
        }
        for option, text in files.items():
            Path(name, f"{option}.txt").write_text(text + "\n")
        process = start_up("--rate", 3, *(f"--{option}={name}/{option}.txt" for option in files))
        connection = Connection(60)
        states = replace(topics.SIMULATOR_STATE, qos=topics.RELIABLE)
        listen(connection.node, states, lambda state: track.append((state.seconds, state.x[0])))
        connection.spin(lambda: process.poll() is not None, 600)
        connection.close()
    assert report_of(process)["tasks_done"] == 1
    set_off = max(seconds for seconds, x in track if x == track[0][1])
    stood = min(seconds for seconds, x in track if x == track[-1][1])
    top = load_settings().base.max_speed
    share = (track[-1][1] - track[0][1]) / (stood - set_off) / top
    what = f"A lone robot over {cells} cells, from rest to rest, over ROS"
    return Row(
        what=what,
        peer=f"top speed {top:g} m/s",
        ours=f"{share:.1%}",
        target="90% or more",
        met=share >= 0.9,
    )


def run(data: Path, quick: bool) -> list[Row]:
    return [straight_run(5 if quick else 20), crowd(3, 3) if quick else crowd(100, 400)]
