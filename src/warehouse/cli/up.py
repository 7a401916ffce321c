"""`warehouse up`: the ROS nodes on the built-in simulator or in gz-sim, from one command."""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, cast

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from warehouse.cli import options
from warehouse.cli.remote import add_keystore
from warehouse.errors import InputError
from warehouse.ros.enclaves import SIMULATION, Holder
from warehouse.ros.interfaces import require_rclpy, require_ros
from warehouse.ros.launching.server import page_parameters
from warehouse.ros.launching.simulation import MOST_GROUPS, SimulatedRun, parse_rate
from warehouse.ros.runtime.processes.network import loopback_environment
from warehouse.ros.runtime.processes.signals import on_ending
from warehouse.ros.runtime.processes.supervisor import Supervisor
from warehouse.ros.runtime.specs import NodeSpec, Processes
from warehouse.ros.security.startup import secure
from warehouse.simulation.gazebo.install import require_gz_sim

if TYPE_CHECKING:
    from warehouse.ros.nodes.monitor import MonitorNode
    from warehouse.ros.runtime.host import Host


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_problem(parser)
    options.add_settings(parser)
    add = parser.add_argument
    add("--rate", default="1", metavar="X|max", help="a multiple of real time (default: 1)")
    add(
        "--simulator",
        choices=("builtin", "gazebo"),
        default="builtin",
        help="gazebo is the gz-sim on PATH (default: builtin)",
    )
    add("--state", metavar="DIR", help="keep tasks and learned distances here between runs")
    add("--exit-when-done", action="store_true", help="end when no task is left")
    options.add_page(parser, 0)
    add("--processes", type=int, default=1, metavar="P", help="share the robots among P processes")
    add("--network", action="store_true", help="let other computers see and command the nodes")
    add_keystore(parser, "the simulation's")
    add("--json", action="store_true", help="print the report as JSON")


def _describe(args: argparse.Namespace, scratch: Path) -> Processes:
    rate, settings = parse_rate(args.rate), options.settings_from(args)
    if not 1 <= args.processes <= MOST_GROUPS:
        raise InputError(f"--processes must be from 1 to {MOST_GROUPS}, not {args.processes}")
    problem = options.problem_from(args, settings)
    if any(own.delegated_actions for own in problem.profiles(settings).values()):
        options.note("`up` has no Nav2 and no docking action, so our own driver does without them")
        args.set += ["base.driver=own", "docking.kind=none"]
        problem = options.problem_from(args, settings := options.settings_from(args))
    state = Path(args.state).expanduser().resolve() if args.state else scratch
    texts = options.problem_texts(args)
    run = SimulatedRun(
        problem=problem, options=texts, settings=settings, state=state, scratch=scratch
    )
    require_rclpy()
    if args.simulator == "gazebo":
        gazebo = require_gz_sim()
        gazebo.python()  # Missing bindings are told before anything starts.
        # A user who names the partition can open a window on it.
        watched = bool(os.environ.get("GZ_PARTITION"))
        processes = run.with_gz_sim(args.processes, rate, "bindings", watched=watched)
        title = gazebo.title
    else:
        processes, title = run.with_builtin_simulator(args.processes, rate), "builtin"
    processes["monitor"] = [run.monitor(args.exit_when_done, use_sim_time=False, simulator=title)]
    page = options.page_from(args, announce=False)
    if page and (web := page_parameters(page, options.note)):
        processes["web"] = [run.server("web", **web, use_sim_time=False)]
    return processes


class _Display:
    """A live bar on a terminal, and else a line now and then."""

    def __init__(self, progress: Progress, monitor: MonitorNode) -> None:
        self._progress, self._monitor = progress, monitor
        self._bar = progress.add_task("starting the nodes", total=None)
        self._due = self._printed = 0.0
        self._address = ""

    def refresh(self) -> None:
        monitor, now = self._monitor, time.monotonic()
        if monitor.address != self._address:
            self._address = monitor.address
            self._progress.console.print(f"Live view: {self._address}", soft_wrap=True)
        if now < self._due or not (report := monitor.report())["sim_seconds"]:
            return
        self._due, finished = now + 0.2, report["tasks_done"] + report["tasks_failed"]
        total, summary = finished + report["tasks_left"], monitor.summary()
        self._progress.update(self._bar, description=summary, completed=finished, total=total)
        if self._progress.disable and now - self._printed >= 5:
            self._printed = now
            print(summary, file=sys.stderr)


def _watch(
    host: Host, supervisor: Supervisor, monitor_spec: NodeSpec, args: argparse.Namespace
) -> int:
    """Run the monitor in this process until the run is over; print its report."""
    host.start([monitor_spec])
    monitor, console = cast("MonitorNode", host.nodes[0]), Console(stderr=True)
    columns = BarColumn(20), TextColumn("{task.description}")
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        display = _Display(bar, monitor)

        def poll() -> None:
            supervisor.check()
            display.refresh()

        monitor.show_with(poll)
        host.spin()
    if host.status == 2:
        return 2
    report = monitor.report()
    failures = [f"  {task} failed: {why}" for task, why in report["failures"].items()]
    print(
        json.dumps(report) if args.json else "\n".join([monitor.summary(), *failures]), flush=True
    )
    return max(host.status, monitor.status)


def run(args: argparse.Namespace) -> int:
    if not args.network:
        os.environ.update(loopback_environment())
    on_ending(lambda: sys.exit(130))
    memory = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
    scratch = tempfile.TemporaryDirectory(prefix="warehouse-", dir=memory)
    with scratch:
        processes = _describe(args, Path(scratch.name))
        [monitor] = processes.pop("monitor")
        require_ros()
        secure(args.keystore, Holder(SIMULATION))
        from warehouse.ros.runtime.host import Host

        # The folder and the children go before ROS does, whose shutdown may have to be cut short.
        with Host() as host, scratch, Supervisor(processes) as supervisor:
            host.end_with(_watch(host, supervisor, monitor, args))
    return host.status
