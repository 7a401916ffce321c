"""`warehouse world`: a Gazebo world, for people who start Gazebo themselves."""

import argparse

from warehouse.cli import options
from warehouse.errors import InputError
from warehouse.inputs.shipped import user_path
from warehouse.simulation.gazebo.channels import direct_bridge
from warehouse.simulation.gazebo.install import find_gz_sim, has_classic
from warehouse.simulation.gazebo.models.classic import Classic
from warehouse.simulation.gazebo.models.gz_sim import GzSim
from warehouse.simulation.gazebo.models.world import world_sdf


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_settings(parser, algorithms=False)
    add = parser.add_argument
    add("--output", metavar="FILE", help="default: standard output")
    add(
        "--gazebo",
        choices=("gz-sim", "classic"),
        help="default: gz-sim with --bridge or where only it is installed, and else classic",
    )
    add("--bridge", metavar="FILE", help="also write ros_gz_bridge's configuration for the robots")


def _write(option: str, file: str, text: str) -> None:
    try:
        user_path(file).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{option} {file}: {error.strerror}") from None


def _for_gz_sim(args: argparse.Namespace) -> bool:
    if args.gazebo == "classic" and args.bridge:
        raise InputError("--bridge is for gz-sim: Gazebo Classic's plugins need no bridge")
    if args.gazebo:
        return args.gazebo == "gz-sim"
    return bool(args.bridge or (not has_classic() and find_gz_sim()))


def run(args: argparse.Namespace) -> int:
    settings, empty = options.settings_from(args), args.robots == "0"
    if empty:
        args.robots = "1"
    problem = options.problem_from(args, settings)
    robots = () if empty else problem.robots
    text = world_sdf(problem.site, robots, settings, GzSim() if _for_gz_sim(args) else Classic())
    if args.bridge:
        _write("--bridge", args.bridge, direct_bridge({} if empty else problem.profiles(settings)))
    if args.output:
        _write("--output", args.output, text)
    else:
        print(text, end="")
    return 0
