"""Which nodes make a simulated run, for `warehouse up` and for `sim.launch.py`."""

import json
import math
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from warehouse import limits
from warehouse.errors import InputError
from warehouse.inputs.problem import DEFAULT_ROBOTS, Problem
from warehouse.ros.launching.common import setting_parameters
from warehouse.ros.runtime.specs import NodeSpec, Parameters, Processes, Value
from warehouse.scheduler.storage.store import Store
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo.models.world import check_names

MOST_GROUPS = 12
"""On loopback, Fast DDS finds only 32 processes."""


def parse_rate(text: str) -> float:
    """A multiple of real time, or 0 for `max`."""
    try:
        rate = 0.0 if text == "max" else float(text)
    except ValueError:
        rate = math.nan
    if text != "max" and not 0 < rate < math.inf:
        raise InputError(f"--rate must be a number above 0, or max, not {text!r}")
    return rate


@dataclass(frozen=True)
class SimulatedRun:
    """Lists the processes that a simulated run takes, for each of the simulators."""

    problem: Problem
    options: Mapping[str, str | None]
    """The texts of `map`, `robots`, `tasks` and so on, from which nodes load the same problem."""
    settings: Settings
    state: Path
    scratch: Path
    """For the held cells, which mean nothing once the simulated world has ended."""
    launched: float = field(default_factory=time.time)

    def __post_init__(self) -> None:
        """Refuse what the nodes would, before any is started."""
        limits.check_limit(len(self.problem.robots), limits.SIMULATED_ROBOTS, "robots", "--robots")
        if not self.problem.site.types and (misfit := self.settings.base.misfit()):
            raise InputError(misfit)
        Store(self.state, self.problem.site).close()

    def server(self, kind: str, **more: Value) -> NodeSpec:
        """A node that needs the site or the whole problem."""
        options = {name: str(text) for name, text in self.options.items() if text}
        robots = str(len(self.problem.robots)) if options.get("scen") else DEFAULT_ROBOTS
        options.setdefault("robots", robots)
        own = {r.hardware: setting_parameters(r.profile) for r in self.problem.robots if r.profile}
        options |= {"profiles": json.dumps(own)} if own else {}
        run: Parameters = {"seed": self.problem.seed, "launched": self.launched}
        return NodeSpec(kind, "", {**self._common(), **options, **run, **more})

    def monitor(self, exit_when_done: bool, **more: Value) -> NodeSpec:
        return NodeSpec("monitor", "", {**self._common(), "exit_when_done": exit_when_done, **more})

    def _common(self, own: Settings | None = None) -> Parameters:
        settings = setting_parameters(own or self.settings)
        return {**settings, "state": str(self.state), "use_sim_time": True}

    def fleet(
        self, groups: int, odometry_from_start: bool = True, together: bool = False
    ) -> Processes:
        """The scheduler, traffic, and the robots' nodes in so many groups of two processes.

        One of the two has the safety nodes, unless each robot's nodes are kept `together`.
        A base's odometry starts from zero, or else is its pose in the map, as Gazebo Classic's is.
        """
        processes = {
            "scheduler": [self.server("scheduler", epoch=time.time())],
            "traffic": [self.server("traffic", state=str(self.scratch))],
        }
        floor, profiles = self.problem.site.floor, self.problem.profiles(self.settings)
        launch = 1 + secrets.randbits(30)
        commons = {settings: self._common(settings) for settings in set(profiles.values())}
        for number, robot in enumerate(self.problem.robots):
            common, start = commons[profiles[robot.name]], robot.start_pose(floor)
            level = self.problem.site.building.level_at(*start[:2])
            own: Parameters = {"level": level.name} if level.name else {}
            if odometry_from_start:
                own |= dict(zip(("x", "y", "yaw"), level.own_pose(start)))
            if self.problem.site.building.lifts:  # A node that is restarted must know its level.
                own["launch"] = launch
            for kind, parameters in (("robot", {**common, **own}), ("safety", dict(common))):
                name = f"robot_{number % (2 * groups)}" if together else f"{kind}_{number % groups}"
                processes.setdefault(name, []).append(NodeSpec(kind, robot.name, parameters))
        for _, *others in processes.values():
            for node in others if len(others) >= limits.CROWD else ():
                node.parameters["use_sim_time"] = False
        return processes

    def with_builtin_simulator(self, groups: int, rate: float, localised: bool = True) -> Processes:
        """`rate` is a multiple of real time; 0 is as fast as the nodes go."""
        together = len(self.problem.robots) > limits.APART * groups
        processes = self.fleet(groups, together=together)
        for name, (first, *_) in processes.items():
            first.parameters["process"] = name
            if first.kind == "safety":
                first.parameters["after"] = name.replace("safety", "robot")
        simulator = self.server("simulator", rate=float(rate), processes=" ".join(processes))
        host_of = {
            node.namespace: name
            for name, nodes in processes.items()
            for node in nodes
            if node.kind == "robot"
        }
        hosts = " ".join(host_of[robot.name] for robot in self.problem.robots)
        simulator.parameters.update(use_sim_time=False, localised=localised, hosts=hosts)
        simulator.parameters["watchdog"] = self.settings.safety.command_timeout
        return {**processes, "simulator": [simulator]}

    def with_gz_sim(
        self, groups: int, rate: float, link: str, localised: bool = True, watched: bool = False
    ) -> Processes:
        """The same processes, whose simulator node steps a gz-sim that it reaches by `link`."""
        check_names(self.problem.robots)
        processes = self.with_builtin_simulator(groups, rate, localised)
        [simulator] = processes["simulator"]
        simulator.parameters.update(gazebo=link, scratch=str(self.scratch), watched=watched)
        return processes

    def with_classic(self, groups: int, rate: float, localised: bool) -> Processes:
        """Gazebo Classic cannot be stepped through ROS, so the nodes follow its clock."""
        check_names(self.problem.robots)
        if len(self.problem.site.building.levels) > 1:
            raise InputError("Gazebo Classic has one level and no lifts; use --simulator builtin")
        bridge = self.server("bridge", rate=rate, localised=localised, scratch=str(self.scratch))
        return {**self.fleet(groups, odometry_from_start=False), "bridge": [bridge]}
