"""`sim.launch.py`: a simulated fleet, in Gazebo or in the built-in simulator."""

import math
from dataclasses import replace

from launch.action import Action
from launch_ros.actions import Node

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.problem import load_problem
from warehouse.inputs.shipped import user_path, writable
from warehouse.ros.enclaves import SIMULATION, Holder
from warehouse.ros.launching.actions import gazebo
from warehouse.ros.launching.actions.arguments import Arguments, note
from warehouse.ros.launching.actions.nav2 import amcl_nodes, driving_nodes, led_by_amcl
from warehouse.ros.launching.actions.processes import rviz, scratch_folder, start_all
from warehouse.ros.launching.server import page_parameters
from warehouse.ros.launching.simulation import MOST_GROUPS, SimulatedRun, parse_rate
from warehouse.ros.security.startup import secure
from warehouse.settings.delegates import DockingSettings
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.install import GzInstall, classic_title
from warehouse.site.fitting.grid_fit import notes_on
from warehouse.web.options import PageOptions

_WHEEL_ERROR = 0.02
"""With AMCL, unless `simulator.wheel_error` is set."""


def _installed(arguments: Arguments) -> tuple[bool, GzInstall | None]:
    """Return whether to use Classic, and else the gz-sim to use, if any.

    Classic comes first: only Humble has it, whose usual ros_gz_bridge is for an older gz-sim.
    """
    if arguments["simulator"] not in ("gazebo", "builtin"):
        raise InputError(f"--simulator must be gazebo or builtin, not {arguments['simulator']!r}")
    if arguments["simulator"] == "builtin":
        return False, None
    if gazebo.classic_available():
        return True, None
    if not (gz_sim := gazebo.bridged_gz_sim()):
        lacking = "gz-sim 8 or later with ros_gz_bridge, nor Gazebo 11 with gazebo_ros"
        note(f"neither {lacking} is installed, so using the built-in simulator")
    return False, gz_sim


def _for_classic(settings: Settings) -> Settings:
    """Its drive takes `Twist`, and its odometry is true, so there is no localiser to listen to."""
    source = settings.base.pose_source.replace("topic", "odom")
    base = replace(settings.base, stamped_commands=False, pose_source=source)
    base = replace(base, command_topic="cmd_vel", odom_topic="odom")
    return replace(settings, base=base)


def _for_amcl(settings: Settings) -> Settings:
    error = settings.simulator.wheel_error or _WHEEL_ERROR
    return replace(led_by_amcl(settings), simulator=replace(settings.simulator, wheel_error=error))


def _localisers(run: SimulatedRun) -> list[Node]:
    floor, profiles, nodes = run.problem.site.floor, run.problem.profiles(run.settings), []
    for robot in run.problem.robots:
        start = run.problem.site.building.own_pose(robot.start_pose(floor))
        settings = profiles[robot.name]
        nodes += amcl_nodes(robot.name, start, settings, sim_time=True)
    return nodes


def _drivers(run: SimulatedRun, parameters: str) -> list[Node]:
    file = user_path(parameters).resolve() if parameters else None
    if file and not file.is_file():
        raise InputError(f"--nav2_params must be a file, not {parameters!r}")
    profiles = run.problem.profiles(run.settings).items()
    return [node for name, own in profiles for node in driving_nodes(name, own, file)]


def _run(arguments: Arguments, amcl: bool, classic: bool) -> SimulatedRun:
    def profile(hardware: str | None) -> Settings:
        own = _for_amcl(arguments.settings(hardware)) if amcl else arguments.settings(hardware)
        if own.docking.kind == "create3":  # No simulator has its actions.
            own = replace(own, docking=DockingSettings())
        return _for_classic(own) if classic else own

    settings = profile(None)
    texts = {name: arguments[name] or None for name in ("map", "robots", "tasks", "columns")}
    problem = load_problem(settings.base, seed=arguments.whole("seed"), profile=profile, **texts)
    for text in (*notes_on(problem.site, settings.base), *problem.notes):
        note(text)
    scratch = scratch_folder()
    state = user_path(arguments["state"]).resolve() if arguments["state"] else scratch
    return SimulatedRun(
        problem=problem, options=texts, settings=settings, state=state, scratch=scratch
    )


def actions(arguments: Arguments) -> list[Action]:
    (classic, gz_sim), rate = _installed(arguments), parse_rate(arguments["rate"])
    amcl = arguments.flag("amcl")
    report = writable("--report", arguments["report"] or None)
    exit_when_done = arguments.flag("exit_when_done")
    run = _run(arguments, amcl, classic)
    secure(arguments["keystore"], Holder(SIMULATION))
    drivers = _drivers(run, arguments["nav2_params"])
    if (classic or amcl or drivers) and not rate:
        raise InputError(
            "--rate must be a number with Gazebo Classic or Nav2, which wait for no node"
        )
    groups = min(math.ceil(len(run.problem.robots) / limits.CROWD), MOST_GROUPS)
    gui, walls = arguments.window("gui"), run.problem.site.walls
    modelled = [
        n for n, own in run.problem.profiles(run.settings).items() if own.frames.tf == "shared"
    ]
    others: list[Action] = [*drivers]
    others += rviz(walls, True, run.scratch, modelled) if arguments.window("rviz") else []
    others += _localisers(run) if amcl else []
    if classic:
        others += gazebo.beside_classic(run, gui)
        processes, title = run.with_classic(groups, rate, localised=not amcl), classic_title()
    elif gz_sim:
        others += gazebo.beside_gz_sim(run, gz_sim, gui)
        processes = run.with_gz_sim(groups, rate, "bridge", localised=not amcl, watched=gui)
        title = gz_sim.title
    else:
        processes, title = run.with_builtin_simulator(groups, rate, localised=not amcl), "builtin"
    processes["monitor"] = [run.monitor(exit_when_done, report=str(report or ""), simulator=title)]
    processes["markers"] = [run.server("markers")]
    page = PageOptions(port=arguments.port("web_port"), announce=True)
    if arguments.flag("web") and (web := page_parameters(page, note)):
        processes["web"] = [run.server("web", **web)]
    return [*others, *start_all(processes, run.scratch)]
