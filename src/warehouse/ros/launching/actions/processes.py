"""Our nodes, and rviz2, as launch actions."""

import atexit
import math
import shlex
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import yaml
from ament_index_python import get_packages_with_prefixes
from launch import LaunchContext
from launch.action import Action
from launch.actions import OpaqueFunction, RegisterEventHandler, Shutdown, TimerAction
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessExited, ProcessIO
from launch.logging import get_logger
from launch_ros.actions import Node

from warehouse.resources import CONFIG
from warehouse.ros.launching.actions.arguments import note
from warehouse.ros.runtime.processes.deadline import SHUTDOWN
from warehouse.ros.runtime.processes.supervisor import Restarts
from warehouse.ros.runtime.specs import NodeSpec, Processes, for_child
from warehouse.site.grid.floor import Floor

_MOST_MODELS = 20
"""rviz2 takes a display for each; the markers show any number of robots."""


def scratch_folder() -> Path:
    """It is deleted when the launch ends."""
    folder = tempfile.mkdtemp(prefix="warehouse-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def installed(*packages: str) -> bool:
    return set(packages) <= get_packages_with_prefixes().keys()


def tethered(signal: str) -> str | None:
    """A prefix that ends a program with the launch. On SIGTERM, launch itself leaves them all."""
    return f"setpriv --pdeathsig {signal}" if shutil.which("setpriv") else None


def quietly_ended() -> str:
    """A prefix for a program that has nothing to save. Launch would report an error if Ctrl-C
    killed it as it starts, or if it were slow to end."""
    tether = tethered("KILL") or ""
    waited = f"timeout {SHUTDOWN} tail --pid=$! -s 0.1 -f /dev/null"
    deaf = 'trap "" INT TERM'  # Launch repeats a terminal's signal, which would restart the wait.
    end = f"{deaf}; exec 2>/dev/null; kill -INT $!; {waited} || kill -KILL $!; exit 0"
    script = f"trap '{end}' INT TERM; {tether} \"$@\" & wait $!"
    return f"{tether} sh -c {shlex.quote(script)} sh".strip()


def shown_until_shutdown(program: Node, name: str) -> Action:
    """Show a program's output while the launch runs. rclcpp aborts if Ctrl-C meets its start."""

    def relay(event: ProcessIO) -> Action:
        def show(context: LaunchContext) -> None:
            if not context.is_shutdown:
                get_logger(name).warning(event.text.decode(errors="replace").rstrip())

        return OpaqueFunction(function=show)

    handler = OnProcessIO(target_action=program, on_stdout=relay, on_stderr=relay)
    return RegisterEventHandler(handler)


def end_launch(name: str, status: int) -> list[Action]:
    """Launch reports a failure only for an exception."""

    def fail(_: LaunchContext) -> None:
        raise RuntimeError(f"{name} ended with status {status}")

    return [OpaqueFunction(function=fail) if status else Shutdown(reason=f"{name} ended")]


def vital(name: str) -> Callable[[ProcessExited, LaunchContext], list[Action] | None]:
    """An `on_exit` handler: the launch ends with this process."""
    return lambda event, context: (
        None if context.is_shutdown else end_launch(name, event.returncode)
    )


def start_all(processes: Processes, scratch: Path) -> list[Action]:
    return [_process(name, nodes, scratch) for name, nodes in processes.items()]


def _process(name: str, nodes: list[NodeSpec], scratch: Path) -> Node:
    """A process of our nodes, which is started again if it dies and the run can go on."""
    restarts = Restarts()
    file = scratch / f"{name}.nodes"  # The nodes may keep their state here, as NAME.json.
    file.write_text(for_child(nodes))

    def on_exit(event: ProcessExited, context: LaunchContext) -> list[Action] | None:
        if context.is_shutdown:
            return None
        status = event.returncode
        if (pause := restarts.pause(name, status, time.monotonic())) is None:
            return end_launch(name, status)
        return [TimerAction(period=pause, actions=[start()]) if pause else start()]

    def start() -> Node:
        return Node(
            package="warehouse",
            executable="host",
            exec_name=name,
            arguments=[str(file)],
            output="screen",
            additional_env={"OPENBLAS_NUM_THREADS": "1"},
            on_exit=on_exit,
        )

    return start()


def _model(robot: str) -> dict[str, object]:
    topic = {"Value": f"/{robot}/robot_description", "Durability Policy": "Transient Local"}
    return {
        "Class": "rviz_default_plugins/RobotModel",
        "Name": robot,
        "Enabled": True,
        "Description Source": "Topic",
        "Description Topic": topic,
    }


def rviz(walls: Floor, use_sim_time: bool, scratch: Path, robots: Sequence[str] = ()) -> list[Node]:
    """The shipped view, aimed at this map, with the first of these robots' URDFs."""
    if not installed("rviz2"):
        note("rviz2 is not installed, so running with rviz:=false")
        return []
    view, file = yaml.safe_load((CONFIG / "fleet.rviz").read_text()), scratch / "fleet.rviz"
    x, y = walls.to_map(walls.width / 2, walls.height / 2)
    view["Visualization Manager"]["Views"]["Current"] |= {
        "Distance": 1.35 * walls.cell_size * max(walls.height, walls.width / 1.3),
        "Focal Point": {"X": x, "Y": y, "Z": 0},
        "Yaw": (walls.origin[2] - math.pi / 2) % math.tau,
    }
    if models := [_model(robot) for robot in robots[:_MOST_MODELS]]:
        group = {"Class": "rviz_common/Group", "Name": "Models", "Enabled": True}
        view["Visualization Manager"]["Displays"].append({**group, "Displays": models})
    file.write_text(yaml.safe_dump(view))
    return [
        Node(
            package="rviz2",
            executable="rviz2",
            exec_name="rviz2",
            arguments=["--display-config", str(file)],
            ros_arguments=["--param", f"use_sim_time:={str(use_sim_time).lower()}"],
            prefix=tethered("KILL"),
        )
    ]
