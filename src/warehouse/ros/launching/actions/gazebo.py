"""Gazebo's server and window as launch actions."""

import os
import shutil
import socket
from pathlib import Path

from launch.actions import ExecuteProcess

from warehouse.ros.launching.actions.arguments import note
from warehouse.ros.launching.actions.processes import installed, quietly_ended, vital

_PORT = 11345
_CLOCK_RATE = 20.0
"""The nodes tick ten times a second, and gazebo_ros's own 10 Hz would make them skip."""
_YIELDING = "nice", "-n", "6"
"""Gazebo waits for no node, and its drive keeps the last command. So on a busy computer it is
simulated time that must slow down, and not the nodes' answers."""


def available() -> bool:
    return installed("gazebo_ros", "gazebo_plugins") and bool(shutil.which("gzserver"))


def _environment(scratch: Path) -> dict[str, str]:
    """The world needs nothing from the internet. A second Gazebo takes a port of its own."""
    master = os.environ.get("GAZEBO_MASTER_URI", "")
    if master in ("", f"http://localhost:{_PORT}"):
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", _PORT))
            except OSError:
                probe.bind(("127.0.0.1", 0))
                note(f"another Gazebo is running, so this one has port {probe.getsockname()[1]}")
            master = f"http://127.0.0.1:{probe.getsockname()[1]}"
    local = {name: os.environ.get(name, "127.0.0.1") for name in ("GAZEBO_IP", "IGN_IP")}
    # Looking for a sound card, Gazebo would print errors and leave a folder behind.
    tidy = {"ALSOFT_DRIVERS": "null", "TMPDIR": str(scratch)}
    return {**local, **tidy, "GAZEBO_MASTER_URI": master, "GAZEBO_MODEL_DATABASE_URI": ""}


def actions(world: Path, gui: bool) -> list[ExecuteProcess]:
    shared = {"additional_env": _environment(world.parent), "prefix": quietly_ended()}
    plugins = ["-s", "libgazebo_ros_init.so", "-s", "libgazebo_ros_factory.so"]
    ros = [
        "--ros-args",
        "--param",
        f"gazebo:publish_rate:={_CLOCK_RATE}",
        "--log-level",
        "warn",
        "--",
    ]
    server = ExecuteProcess(
        cmd=[*_YIELDING, "gzserver", str(world), *plugins, *ros],
        name="gzserver",
        output="screen",
        on_exit=vital("gzserver"),
        **shared,
    )
    return (
        [server, ExecuteProcess(cmd=[*_YIELDING, "gzclient"], name="gzclient", **shared)]
        if gui
        else [server]
    )
