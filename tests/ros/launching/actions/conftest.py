import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[4]


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """The ROS package, installed by its own CMake file."""
    pytest.importorskip("launch_ros", reason="needs a full ROS 2, with launch_ros")
    if not shutil.which("ros2"):
        pytest.skip("needs a full ROS 2, with the ros2 command")
    folder = tmp_path_factory.mktemp("package")
    options = f"-DCMAKE_INSTALL_PREFIX={folder}/install", f"-DPython3_EXECUTABLE={sys.executable}"
    subprocess.run(["cmake", "-S", ROOT / "src", "-B", folder / "build", *options], check=True)
    subprocess.run(["cmake", "--build", folder / "build", "--target", "install"], check=True)
    return folder / "install"


@pytest.fixture
def gazebo(prefix):
    """Which Gazebo the launch file will use: `classic` or `gz-sim`."""
    from warehouse.ros.launching.actions.gazebo import bridged_gz_sim, classic_available

    if classic_available():
        return "classic"
    if not bridged_gz_sim():
        pytest.skip("needs gz-sim with ros_gz_bridge, or Gazebo 11 with gazebo_ros")
    return "gz-sim"


class Launch:
    def __init__(self, log, file, arguments):
        self._log, self._report = log, log.with_suffix(".json")
        arguments = {"report": self._report, **arguments} if file == "sim" else arguments
        # A shell's background job ignores SIGINT, and so would a launch that it starts.
        command = ["env", "--default-signal=INT", "ros2", "launch", "warehouse"]
        command += [f"{file}.launch.py"]
        command += [f"{name}:={value}" for name, value in arguments.items()]
        with log.open("w") as output:
            self.process = psutil.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    @property
    def output(self):
        return self._log.read_text()

    def report(self):
        """Wait for the end."""
        assert self.process.wait(1800) == 0, self.output
        return json.loads(self._report.read_text())

    def interrupt(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
            try:
                self.process.wait(120)
            except psutil.TimeoutExpired:
                self.process.kill()
                raise


@pytest.fixture
def launch(prefix, ros_domain, tmp_path, monkeypatch):
    """launch(file, **arguments) starts `ros2 launch`, with no display."""
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "ros"))
    monkeypatch.setenv("GAZEBO_MASTER_URI", f"http://127.0.0.1:{21345 + ros_domain}")
    monkeypatch.setenv("GZ_IP", "127.0.0.1")
    monkeypatch.delenv("GZ_PARTITION", raising=False)
    (tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.delenv("DISPLAY", raising=False)
    started = []

    def start(file, **arguments):
        started.append(Launch(tmp_path / f"launch-{len(started)}.log", file, arguments))
        return started[-1]

    yield start
    for one in started:
        one.interrupt()
        print(one.output)
