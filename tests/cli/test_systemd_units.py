"""The shipped units. Their command lines are run here as they are written, without systemd."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time

import pytest

from tests.serving import Command, until
from warehouse.resources import CONFIG, WORLDS

UNITS = CONFIG / "systemd"


def commands(unit):
    lines = (UNITS / f"warehouse-{unit}.service").read_text().splitlines()
    written = [line.removeprefix("ExecStart=") for line in lines if line.startswith("ExecStart=")]
    return [shlex.split(line.replace("$$", "$").replace("%%", "%")) for line in written]


def environment(folder, state):
    """That of the shipped file, with this checkout as the install."""
    (program := folder / "warehouse").write_text(
        f'#!/bin/sh\nexec {sys.executable} -m warehouse "$@"\n'
    )
    program.chmod(0o755)
    (setup := folder / "setup.bash").write_text(f"PATH={folder}:$PATH\n")
    lines = (UNITS / "fleet.env").read_text().replace("/var/lib/warehouse", str(folder)).split("\n")
    shipped = dict(line.split("=", 1) for line in lines if line and not line.startswith("#"))
    shipped["SERVER_OPTIONS"] += " --web-port 0"
    return shipped | dict(os.environ) | {"SETUP": str(setup), "STATE_DIRECTORY": str(state)}


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_finds_no_fault_in_the_units():
    units = sorted(UNITS.glob("warehouse-*"))
    said = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert len(units) == 4 and said.returncode == 0 and "warehouse" not in said.stderr, said.stderr


def test_the_server_runs_is_backed_up_and_ends_on_sigterm(tmp_path, ros_domain):
    shutil.copy(WORLDS / "demo.yaml", tmp_path / "site.yaml")
    backups, log = tmp_path / "backups", tmp_path / "log"
    for name, days in ("2020-01-01-030000", 16), ("2020-01-14-030000", 3), ("my-own", 400):
        (backups / name).mkdir(parents=True)
        os.utime(backups / name, (time.time() - days * 86_400,) * 2)
    [start], given = commands("server"), environment(tmp_path, tmp_path)
    with log.open("w") as file, subprocess.Popen(start, env=given, stderr=file) as server:
        try:
            fleet = Command(server, log)
            task = {"id": "kept", "stops": [{"station": "packing"}]}
            until(lambda: fleet.api("tasks", task).status < 300)
            for command in commands("backup"):
                subprocess.run(command, env=environment(tmp_path, backups), check=True)
        finally:
            server.send_signal(signal.SIGTERM)
    recent, new, own = sorted(backups.iterdir())
    assert (server.returncode, recent.name, own.name) == (0, "2020-01-14-030000", "my-own")
    assert b"kept" in (new / "tasks.sqlite").read_bytes()


def test_the_robots_unit_ends_with_the_status_that_is_not_restarted(tmp_path, ros_domain):
    given = environment(tmp_path, tmp_path)
    given["ROBOT_OPTIONS"] = given["ROBOT_OPTIONS"].replace("tb1", "1st")
    said = subprocess.run(commands("robot")[0], env=given, capture_output=True, text=True)
    assert said.returncode == 2 and "not '1st'" in said.stderr
