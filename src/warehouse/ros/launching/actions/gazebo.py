"""Each Gazebo's part of `sim.launch.py`. Our own node starts the server, and watches it."""

import os
import socket

from launch.action import Action
from launch.actions import ExecuteProcess
from launch_ros.actions import Node

from warehouse.ros.launching.actions.arguments import note
from warehouse.ros.launching.actions.processes import (
    installed,
    quietly_ended,
    shown_until_shutdown,
    vital,
)
from warehouse.ros.launching.simulation import SimulatedRun
from warehouse.simulation.gazebo import channels
from warehouse.simulation.gazebo.install import (
    GzInstall,
    find_gz_sim,
    has_classic,
    private_network,
)

_PORT = 11345
_YIELDING = "nice", "-n", "6"
"""On a busy computer a window gives way to the simulation."""


def classic_available() -> bool:
    return installed("gazebo_ros", "gazebo_plugins") and has_classic()


def bridged_gz_sim() -> GzInstall | None:
    """Return the installed gz-sim, if ros_gz_bridge is there too."""
    return find_gz_sim() if installed("ros_gz_bridge") else None


def _classic_network() -> dict[str, str]:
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
    return {**local, "GAZEBO_MASTER_URI": master, "GAZEBO_MODEL_DATABASE_URI": ""}


def _window(name: str, command: list[str], environment: dict[str, str]) -> ExecuteProcess:
    return ExecuteProcess(
        cmd=[*_YIELDING, *command], name=name, additional_env=environment, prefix=quietly_ended()
    )


def beside_classic(run: SimulatedRun, gui: bool) -> list[Action]:
    """Set the environment that Classic's server and window share, and return the window."""
    os.environ.update(_classic_network())
    return [_window("gzclient", ["gzclient"], {"TMPDIR": str(run.scratch)})] if gui else []


def beside_gz_sim(run: SimulatedRun, gazebo: GzInstall, gui: bool) -> list[Action]:
    """Set the environment that gz-sim's processes share, and return the bridge and the window."""
    os.environ.update(private_network())
    config = run.scratch / "bridge.yaml"
    config.write_text(channels.stepped_bridge(run.problem.profiles(run.settings)))
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        exec_name="ros_gz_bridge",
        arguments=[f"{channels.CONTROL}@ros_gz_interfaces/srv/ControlWorld"],
        # With `parameters`, launch would leave a temporary file behind.
        ros_arguments=["--log-level", "warn", "--param", f"config_file:={config}"],
        output={"both": "log"},
        prefix=quietly_ended(),
        on_exit=vital("ros_gz_bridge"),
    )
    window = [_window("gz_gui", gazebo.command("sim", "-g"), gazebo.environment)] if gui else []
    return [shown_until_shutdown(bridge, "ros_gz_bridge"), bridge, *window]
