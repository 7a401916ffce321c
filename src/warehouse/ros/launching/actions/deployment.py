"""`server.launch.py` and `robot.launch.py`: the central computer, and one real robot."""

from dataclasses import replace

from launch.action import Action
from launch_ros.actions import Node

from warehouse.errors import InputError
from warehouse.resources import CONFIG
from warehouse.ros.launching.actions.arguments import Arguments, note
from warehouse.ros.launching.actions.processes import (
    installed,
    rviz,
    scratch_folder,
    start_all,
    tethered,
)
from warehouse.ros.launching.robot import describe_robot


def server(arguments: Arguments) -> list[Action]:
    from warehouse.inputs.sites import load_site  # A robot's computer needs neither.
    from warehouse.ros.launching.server import Page, describe_server

    if not arguments["map"]:
        raise InputError("--map is needed: your map or site file")
    settings, sim_time = arguments.settings(), arguments.flag("use_sim_time")
    site = load_site(arguments["map"], settings.base)
    page = Page(
        host=arguments["web_host"], port=arguments.port("web_port"), token=arguments["web_token"]
    )
    processes = describe_server(
        map_name=arguments["map"],
        site=site,
        settings=settings,
        state=arguments["state"],
        page=page if arguments.flag("web") else None,
        sim_time=sim_time,
        note=note,
    )
    scratch, window = scratch_folder(), arguments.window("rviz")
    return start_all(processes, scratch) + (rviz(site.walls, sim_time, scratch) if window else [])


def _amcl(name: str, start: list[float | None], arguments: Arguments) -> list[Node]:
    if not installed("nav2_amcl", "nav2_lifecycle_manager"):
        raise InputError("--amcl needs ros-*-nav2-amcl and ros-*-nav2-lifecycle-manager")
    clock = {"use_sim_time": arguments.flag("use_sim_time")}
    own = {f"initial_pose.{axis}": value or 0.0 for axis, value in zip(("x", "y", "yaw"), start)}
    frames = {
        f"{part}_frame_id": f"{name}/{arguments[f'{part}_frame']}" for part in ("odom", "base")
    }
    shared = {"namespace": name, "output": "screen", "prefix": tethered("INT")}
    return [
        Node(
            package="nav2_amcl",
            executable="amcl",
            name="amcl",
            parameters=[str(CONFIG / "amcl.yaml"), {**clock, **own, **frames}],
            **shared,
        ),
        Node(
            package="nav2_lifecycle_manager",
            executable="lifecycle_manager",
            parameters=[{**clock, "autostart": True, "node_names": ["amcl"], "bond_timeout": 0.0}],
            **shared,
        ),
    ]


def robot(arguments: Arguments) -> list[Action]:
    name, settings, amcl = arguments["name"], arguments.settings(), arguments.flag("amcl")
    if amcl:
        settings = replace(settings, base=replace(settings.base, pose_source="tf"))
    start = [arguments.number(axis) if arguments[axis] else None for axis in ("x", "y", "yaw")]
    sim_time = arguments.flag("use_sim_time")
    processes = describe_robot(name, start, settings, arguments["state"], sim_time)
    return start_all(processes, scratch_folder()) + (_amcl(name, start, arguments) if amcl else [])
