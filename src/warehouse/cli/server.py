"""`warehouse server`: what `server.launch.py` starts, without `ros2 launch`."""

import argparse
import os

from warehouse.cli import options
from warehouse.cli.remote import add_keystore
from warehouse.inputs.sites.loader import load_site
from warehouse.ros.interfaces import require_ros
from warehouse.ros.launching.server import describe_server
from warehouse.ros.runtime.processes.network import cyclone_environment
from warehouse.ros.runtime.processes.supervisor import supervise


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--map", metavar="FILE", required=True, help="your map or site file, or a world's name")
    options.add_deployment(parser, "tasks and held cells")
    add_keystore(parser, "the server's")
    options.add_page(parser, 8080)


def run(args: argparse.Namespace) -> int:
    settings = options.settings_from(args)
    site = load_site(args.map, settings.base)
    require_ros()
    os.environ.update(cyclone_environment())
    processes = describe_server(
        map_name=args.map,
        site=site,
        settings=settings,
        state=args.state,
        page=options.page_from(args, announce=True),
        sim_time=args.sim_time,
        note=options.note,
        keystore=args.keystore,
    )
    return supervise(processes)
