"""`warehouse vda5050`: what `vda5050.launch.py` starts, without `ros2 launch`."""

import argparse
import os
from dataclasses import fields

from warehouse.adapters.vda5050.options import AdapterOptions
from warehouse.cli import options
from warehouse.cli.remote import add_keystore
from warehouse.ros.interfaces import require_ros
from warehouse.ros.launching.vda5050 import describe_adapter
from warehouse.ros.runtime.processes.network import cyclone_environment
from warehouse.ros.runtime.processes.supervisor import supervise

_METAVARS = {"user": "NAME", **dict.fromkeys(("password_file", "ca", "cert", "key"), "FILE")}


def configure(parser: argparse.ArgumentParser) -> None:
    meanings = {entry.name: entry.metadata["meaning"] for entry in fields(AdapterOptions)}
    add = parser.add_argument
    add("--broker", required=True, metavar="HOST:PORT", help="the MQTT broker")
    add(
        "--vehicle",
        required=True,
        nargs="+",
        action="extend",
        metavar="MANUFACTURER/SERIAL",
        help="as in its topics; its serial number becomes its name",
    )
    add("--state", metavar="DIR", help="the folder for the journals (default: in ~/.ros/warehouse)")
    add_keystore(parser, "the vehicles'")
    add = parser.add_argument_group("access to the broker").add_argument
    add("--tls", action="store_true", help=meanings["tls"])
    for name, metavar in _METAVARS.items():
        add(f"--{name.replace('_', '-')}", default="", metavar=metavar, help=meanings[name])
    options.add_settings(parser)


def run(args: argparse.Namespace) -> int:
    access = {name: getattr(args, name) for name in ("broker", "tls", *_METAVARS)}
    adapter = AdapterOptions(vehicles=",".join(args.vehicle), **access)
    processes = describe_adapter(adapter, options.settings_from(args), args.state, args.keystore)
    require_ros()
    os.environ.update(cyclone_environment())
    return supervise(processes)
