"""`warehouse server`: what `server.launch.py` starts, without `ros2 launch`."""

import argparse
import os

from warehouse.cli import options
from warehouse.inputs.sites import load_site
from warehouse.ros.interfaces import require_ros
from warehouse.ros.launching.server import Page, describe_server
from warehouse.ros.runtime.network import cyclone_environment
from warehouse.ros.runtime.supervisor import supervise


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--map", metavar="FILE", required=True, help="your map or site file, or a world's name")
    options.add_deployment(parser, "tasks and held cells")
    add("--no-web", action="store_true", help="serve no web page")
    add("--web-host", default="127.0.0.1", metavar="HOST", help="any but loopback needs a token")
    add("--web-port", type=options.port, default=8080, metavar="PORT", help="default: 8080")
    add("--web-token", default="", metavar="TOKEN", help="a secret of 8 characters or more")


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
        page=None
        if args.no_web
        else Page(host=args.web_host, port=args.web_port, token=args.web_token),
        sim_time=args.sim_time,
        note=options.note,
    )
    return supervise(processes)
