"""The launch files of a real fleet: the central computer, one robot, and VDA 5050 vehicles."""

from dataclasses import replace
from typing import Any

from launch.action import Action

from warehouse.errors import InputError
from warehouse.ros.launching.actions.arguments import Arguments, note
from warehouse.ros.launching.actions.nav2 import amcl_nodes, led_by_amcl
from warehouse.ros.launching.actions.processes import (
    rviz,
    scratch_folder,
    start_all,
)
from warehouse.ros.launching.robot import describe_robot
from warehouse.settings.tree import Settings


def server(arguments: Arguments) -> list[Action]:
    from warehouse.inputs.sites.loader import load_site
    from warehouse.ros.launching.server import describe_server
    from warehouse.web.options import PageOptions

    if not arguments["map"]:
        raise InputError("--map is needed: your map or site file")
    settings, sim_time = arguments.settings(), arguments.flag("use_sim_time")
    site = load_site(arguments["map"], settings.base)
    names = "host", "token", "token_file", "cert", "key", "public_url"
    texts: dict[str, Any] = {name: arguments[f"web_{name}"] for name in names}
    page = PageOptions(**texts, port=arguments.port("web_port"), announce=True)
    processes = describe_server(
        map_name=arguments["map"],
        site=site,
        settings=settings,
        state=arguments["state"],
        page=page if arguments.flag("web") else None,
        sim_time=sim_time,
        note=note,
        keystore=arguments["keystore"],
    )
    scratch, window = scratch_folder(), arguments.window("rviz")
    return start_all(processes, scratch) + (rviz(site.walls, sim_time, scratch) if window else [])


def _with_frames(settings: Settings, arguments: Arguments) -> Settings:
    given = {part: arguments[f"{part}_frame"] for part in ("odom", "base")}
    frames = {part: f"NAME/{frame}" for part, frame in given.items() if frame}
    return replace(settings, frames=replace(settings.frames, **frames))


def robot(arguments: Arguments) -> list[Action]:
    name, amcl = arguments["name"], arguments.flag("amcl")
    settings = _with_frames(arguments.settings(), arguments)
    settings = led_by_amcl(settings) if amcl else settings
    x, y, yaw = [arguments.number(axis) if arguments[axis] else None for axis in ("x", "y", "yaw")]
    sim_time = arguments.flag("use_sim_time")
    processes = describe_robot(
        name,
        (x, y, yaw),
        settings,
        arguments["state"],
        sim_time,
        arguments["level"],
        arguments["keystore"],
    )
    localiser = amcl_nodes(name, (x or 0, y or 0, yaw or 0), settings, sim_time) if amcl else []
    return start_all(processes, scratch_folder()) + localiser


def vda5050(arguments: Arguments) -> list[Action]:
    from warehouse.adapters.vda5050.options import AdapterOptions
    from warehouse.ros.launching.vda5050 import describe_adapter

    names = "broker", "vehicles", "user", "password_file", "ca", "cert", "key"
    options = AdapterOptions(tls=arguments.flag("tls"), **{name: arguments[name] for name in names})
    processes = describe_adapter(
        options, arguments.settings(), arguments["state"], arguments["keystore"]
    )
    return start_all(processes, scratch_folder())
