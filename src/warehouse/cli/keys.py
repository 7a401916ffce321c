"""`warehouse keys`: make the SROS 2 keys of a fleet, each in a folder for its own computer."""

import argparse
from pathlib import Path

from warehouse.ros import enclaves
from warehouse.ros.enclaves import Holder
from warehouse.ros.interfaces import require_ros


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a new folder, or the one in which the other keys were made")
    for option, metavar, meaning in (
        ("--robot", "NAME", "a key for each of these robots, with its drivers, AMCL and Nav2"),
        ("--client", "NAME", "a key for each of these programs or people, besides `operator`"),
        ("--vehicle", "MANUFACTURER/SERIAL", "one key for the adapter of all these vehicles"),
    ):
        add(option, nargs="+", action="extend", default=[], metavar=metavar, help=meaning)
    add("--devices", action="store_true", help="a key for the drivers of doors and lifts")
    add("--simulation", action="store_true", help="a key for a simulated run; it may do anything")
    add("--policy", action="store_true", help="only print the policy, for an authority of your own")


def _holders(args: argparse.Namespace) -> list[Holder]:
    holders = [Holder(enclaves.ROBOT, name) for name in args.robot]
    holders += [Holder(enclaves.CLIENT, name) for name in args.client]
    if args.vehicle:
        from warehouse.adapters.vda5050.options import AdapterOptions

        names = AdapterOptions(vehicles=",".join(args.vehicle)).named_vehicles()
        holders.append(Holder(enclaves.VEHICLES, robots=tuple(names)))
    shared = enclaves.DEVICES, enclaves.SIMULATION
    return holders + [Holder(role) for role in shared if getattr(args, role)]


def run(args: argparse.Namespace) -> int:
    require_ros()
    from warehouse.ros.security.authority import AUTHORITY, Authority
    from warehouse.ros.security.policy import policy_xml

    folder = Path(args.folder).expanduser()
    authority = Authority(folder)
    authority.add(_holders(args))
    if args.policy:
        print(policy_xml(authority.holders), end="")
        return 0
    changed = authority.make_keys()
    print(f"The keys are for ROS_DOMAIN_ID {authority.domain}.")
    print("Copy each of these folders to its own computer:" if changed else "None has changed.")
    for holder in changed:
        print(f"  {folder / holder.folder}")
    print(f"Keep {folder / AUTHORITY} off those computers: whoever has it can make any key.")
    return 0
