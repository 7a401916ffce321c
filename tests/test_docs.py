"""Runs the commands of the README and the docs through `./run`, as they are written.

Each page has a folder with the files that its commands name, and its commands run in their order.
"""

import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import yaml
from PIL import Image

from tests.serving import TOKENS, until

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted({*ROOT.glob("docs/*.md")} - {ROOT / "docs" / "nav2.md"})]
"""The commands of that one need Nav2, whose own tests run them where it is installed."""
ELSEWHERE = {
    r"(rosdep|colcon|source|ros2|gazebo|gz|docker|export) ": "needs a full ROS 2 or Docker",
    r"(pip|sudo|apt|micromamba) ": "installs software",
    r"\./run test": "is this test run itself",
    r".*--simulator gazebo": "is run by the tests of Gazebo, where that is installed",
}
"""The commands that are left out, each with the reason."""
CHANGES = {
    "--robots 500 --tasks 2000": "--robots 20 --tasks 40",
    "--robots 100 --tasks 100": "--robots 10 --tasks 10",
    "--robots 10 ": "--robots 3 ",
    "--robots 3 --tasks 0": "--robots 3 --tasks 0 --rate 10",
    "--web-host 0.0.0.0": "--web-host 127.0.0.1",
    "127.0.0.1:1883": "127.0.0.1:{unused_port}",
}
"""Smaller numbers, and addresses that keep a test to itself."""
SERVING = {
    r"\S+ (up (?!.*--exit-when-done)|server |site .*--edit)": r"https?://127\.0\.0\.1",
    r"\S+ robot ": "waiting for the server's map|no fresh pose",
    r"\S+ vda5050 ": "broker",
    r"curl -N": "data: ",
}
"""The commands that run until they are ended, each with what it prints once it works."""
CLIENTS = r"\S+ (task|fleet|doctor|python -) |curl "
SLOW = [
    "buildings",
    "deployment",
    "files",
    "hardware",
    "operator",
    "picking",
    "stations",
    "tasks",
    "upkeep",
    "vda5050",
    "web",
]
"""The pages that take long, and whose commands have tests of their own."""


def commands(page):
    """Those of its shell blocks; and as commands, its Python blocks and what it adds to a file."""
    found = []
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "python":
            found.append(f"./run python - <<'END'\n{block}END")
        elif file := re.match(r"# Add to (\S+)\n", block):
            found.append(f"cat >>{file[1]} <<'END'\n{block}END")
        elif language in ("bash", "sh"):
            lines = block.replace("\\\n", " ").splitlines()
            found += [re.sub(r"\s+# .*", "", line) for line in lines if line.strip()]
    return [line for line in found if not any(re.match(start, line) for start in ELSEWHERE)]


def write_files(folder):
    """The demo hall as a SLAM map, with a site, orders, profiles and secrets for it."""
    demo = yaml.safe_load((ROOT / "worlds" / "demo.yaml").read_text())
    free = np.array([[mark == "." for mark in row] for row in demo["grid"].split()])
    Image.fromarray(np.uint8(254) * free.repeat(16, 0).repeat(16, 1)).save(folder / "my_map.png")
    stations = {"inbound": {"x": 1.2, "y": 9.2}, "packing": {"x": 3.6, "y": 6.0}}
    image = {"image": "my_map.png", "resolution": 0.05, "origin": [0, 0, 0], "stations": stations}
    files = {
        "my_map.yaml": yaml.safe_dump(image),
        "site.yaml": "map: my_map.yaml\n",
        "tasks.csv": "id,x,y\nT1,2.0,2.0\nT2,6.0,2.0\n",
        "orders.csv": "id,from,to\nA,inbound,packing\nB,packing,inbound\n",
        "robots.csv": "name,x,y\ntb1,2.0,8.4\ntb2,2.0,5.2\n",
        "agv.yaml": "base: {max_speed: 0.8}\n",
        "tokens.csv": TOKENS,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    shutil.copy(ROOT / "config" / "hardware" / "template.yaml", folder / "my_robot.yaml")
    book = openpyxl.Workbook()
    for row in files["orders.csv"].split():
        book.active.append(row.split(","))
    book.save(folder / "orders.xlsx")
    secret = pytest.importorskip("trustme").CA().issue_cert("127.0.0.1")
    secret.private_key_pem.write_to_path(folder / "key.pem")
    secret.cert_chain_pems[0].write_to_path(folder / "cert.pem")
    (folder / "run").symlink_to(ROOT / "run")
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "benchmarks").symlink_to(ROOT / "benchmarks")


class Reader:
    """Types a page's commands. One that needs a fleet gets a simulated one, if none runs."""

    def __init__(self, folder):
        self.folder, self.running, self.count = folder, {}, 0
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = str(free.getsockname()[1])
            """In place of the docs' 8080, so that pages can run side by side."""

    def start(self, command):
        with socket.create_server(("127.0.0.1", 0)) as unused:
            for written, changed in CHANGES.items():
                changed = changed.format(unused_port=unused.getsockname()[1])
                command = command.replace(written, changed)
        command += " --web-port 8080" * bool(re.match(r"\S+ server (?!.*--web-port)", command))
        command = command.replace("8080", self.port)
        self.count += 1
        log, line = self.folder / f"{self.count}.log", re.sub("^warehouse ", "./run ", command)
        with log.open("w") as file:
            process = subprocess.Popen(
                ["env", "--default-signal=INT", "bash", "-c", f"exec {line}"],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
            )
        self.running[command] = process, log
        return process, log

    def serve(self, command, ready):
        process, log = self.start(command)
        until(lambda: process.poll() is not None or re.search(ready, log.read_text()))
        assert process.poll() is None, f"{command}\n{log.read_text()}"

    def finish(self, command):
        """A confirmation is refused until the robot waits for it, so that is typed again."""
        process, log = self.start(command)
        while process.wait() and "does not wait for a confirmation" in log.read_text():
            process, log = self.start(command)
        self.running = {name: each for name, each in self.running.items() if each[0] is not process}
        said = log.read_text()
        assert process.returncode == 0 and not re.search('Traceback|"error"', said), (command, said)

    def end_all(self):
        running, self.running = self.running, {}
        for command, (process, log) in reversed(running.items()):  # Clients before their server.
            process.send_signal(signal.SIGINT)
            allowed = (0, 1) if " up " in command else (0, -signal.SIGINT)  # Tasks may be left.
            assert process.wait() in allowed and "Traceback" not in log.read_text(), command

    def provide_fleet(self, command):
        own_server = any(" server " in each and "cert" not in each for each in self.running)
        doctor = re.match(r"\S+ doctor .*(--hardware \S+)", command)
        if (own_server and not doctor) or any("--tasks 0" in each for each in self.running):
            return
        self.end_all()
        site = f"my_map.yaml {doctor[1]}" if doctor else "demo"
        fleet = f"./run up --map {site} --robots robots.csv --tasks 0 --rate 10 --web-port 8080"
        self.serve(fleet, "s simulated")

    def type(self, command):
        if re.match(CLIENTS, command):
            self.provide_fleet(command)
        elif not re.match(r"\S+ (robot|vda5050) ", command):
            self.end_all()
        ready = next((text for start, text in SERVING.items() if re.match(start, command)), None)
        if ready:
            self.serve(command, ready)
        else:
            self.finish(command)


def case_of(page):
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.stem in SLOW))


@pytest.mark.parametrize("page", [case_of(page) for page in PAGES if commands(page)])
def test_a_pages_commands_work_as_written(page, tmp_path, ros_domain, monkeypatch):
    typed = commands(page)
    if any(line.startswith("curl") for line in typed) and not shutil.which("curl"):
        pytest.skip("no curl on PATH")
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    write_files(tmp_path)
    reader = Reader(tmp_path)
    try:
        for command in typed:
            reader.type(command)
        reader.end_all()
    finally:
        for process, _ in reader.running.values():
            process.terminate()
            process.wait()
