"""A program written against the first release keeps working."""

import json
import signal
import subprocess
import sys
from pathlib import Path

WAREHOUSE = [sys.executable, "-m", "warehouse"]
REPORT = {"tasks_done", "tasks_failed", "tasks_left", "failures", "contacts", "distance_reports"}
REPORT |= {"sim_seconds", "wall_seconds", "real_time_factor"}


def test_it_uses_the_client_the_topics_the_routes_and_the_json_keys(ros_domain):
    up = [*WAREHOUSE, "up", "--robots", "2", "--tasks", "0", "--rate", "5", "--json"]
    with subprocess.Popen(up, stdout=subprocess.PIPE) as fleet:
        try:
            program = [sys.executable, Path(__file__).with_name("program.py"), *WAREHOUSE]
            subprocess.run(program, check=True, timeout=900)
        finally:
            fleet.send_signal(signal.SIGINT)
        report = json.load(fleet.stdout)
    assert report.keys() >= REPORT
    assert (report["tasks_done"], report["contacts"]) == (4, 0)
