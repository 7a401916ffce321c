"""`warehouse rmf`: run the doors and lifts that speak Open-RMF's messages."""

import argparse
import os

from warehouse.adapters.rmf.options import RmfOptions
from warehouse.cli.remote import add_keystore
from warehouse.ros.enclaves import DEVICES, Holder
from warehouse.ros.interfaces import require_ros
from warehouse.ros.runtime.processes.network import cyclone_environment
from warehouse.ros.runtime.processes.supervisor import supervise
from warehouse.ros.runtime.specs import NodeSpec, Parameters
from warehouse.ros.security.startup import secure


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--requester",
        default=RmfOptions().requester,
        metavar="NAME",
        help="the fleet's name to the supervisors (default: %(default)s)",
    )
    parser.add_argument("--sim-time", action="store_true", help="follow /clock")
    add_keystore(parser, "the devices'")


def run(args: argparse.Namespace) -> int:
    require_ros()
    RmfOptions(args.requester).check()
    os.environ.update(cyclone_environment())
    secure(args.keystore, Holder(DEVICES))
    parameters: Parameters = {"requester": args.requester, "use_sim_time": args.sim_time}
    return supervise({"rmf": [NodeSpec("rmf", "", parameters)]})
