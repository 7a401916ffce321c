"""Nav2's servers for one robot, as launch actions: AMCL, and in simulation those that drive."""

from dataclasses import replace
from pathlib import Path

from launch_ros.actions import Node

from warehouse.errors import InputError
from warehouse.resources import CONFIG
from warehouse.ros.launching.actions.processes import installed, tethered
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Pose

_Parameters = list[str | dict[str, object]]


def _require(package: str, wanted_by: str) -> None:
    if not installed(package, "nav2_lifecycle_manager"):
        name = package.replace("_", "-")
        raise InputError(f"{wanted_by} needs ros-*-{name} and ros-*-nav2-lifecycle-manager")


def led_by_amcl(settings: Settings) -> Settings:
    _require("nav2_amcl", "--amcl")
    return replace(settings, base=replace(settings.base, pose_source="tf"))


def _managed(
    robot: str,
    settings: Settings,
    server: tuple[str, str, str],
    parameters: _Parameters,
    sim_time: bool,
) -> list[Node]:
    """Return a server, given by its package, executable and name, and its lifecycle manager."""
    (package, executable, name), base = server, settings.base
    clock, shared = {"use_sim_time": sim_time}, {"namespace": robot, "output": "screen"}
    remappings = [("/tf", "tf"), ("/tf_static", "tf_static")] * (settings.frames.tf != "shared")
    remappings += [("cmd_vel", base.command_topic), ("battery_state", base.battery_topic)]
    return [
        Node(
            package=package,
            executable=executable,
            exec_name=name,
            parameters=[*parameters, clock],
            remappings=remappings,
            prefix=tethered("INT"),
            **shared,
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            name=f"{name}_manager",
            exec_name=f"{name}_manager",
            parameters=[{**clock, "autostart": True, "node_names": [name], "bond_timeout": 0.0}],
            prefix=tethered("INT"),
            **shared,
        ),
    ]


def amcl_nodes(name: str, start: Pose, settings: Settings, sim_time: bool) -> list[Node]:
    frames = settings.frames.of(name)
    own: dict[str, object] = {"odom_frame_id": frames.odom, "base_frame_id": frames.base}
    own |= {f"initial_pose.{axis}": float(value) for axis, value in zip(("x", "y", "yaw"), start)}
    parameters: _Parameters = [str(CONFIG / "amcl.yaml"), own]
    return _managed(name, settings, ("nav2_amcl", "amcl", "amcl"), parameters, sim_time)


def driving_nodes(name: str, settings: Settings, file: Path | None) -> list[Node]:
    """Return the controller server and the docking server, as far as a simulated robot has them."""
    base, frames, nodes = settings.base, settings.frames.of(name), []
    own: dict[str, object] = {
        "enable_stamped_cmd_vel": base.stamped_commands,
        "odom_topic": base.odom_topic,
        "FollowPath.desired_linear_vel": base.max_speed,
        "FollowPath.v_linear_max": base.max_speed,
        "global_frame": frames.odom,
        "fixed_frame": frames.odom,
        "robot_base_frame": frames.base,
        "base_frame": frames.base,
        "obstacles.scan.topic": f"/{name}/{settings.lidar.topic}",
        **({"footprint": base.footprint} if base.footprint else {"robot_radius": base.radius}),
    }
    parameters: _Parameters = [str(CONFIG / "nav2.yaml"), own, *([str(file)] if file else [])]
    if base.driver == "nav2":
        _require("nav2_controller", "--driver nav2")
        server = "nav2_controller", "controller_server", "controller_server"
        nodes += _managed(name, settings, server, parameters, sim_time=True)
    if settings.docking.kind == "nav2":
        _require("opennav_docking", "docking.kind: nav2")
        server = "opennav_docking", "opennav_docking", "docking_server"
        nodes += _managed(name, settings, server, parameters, sim_time=True)
    return nodes
