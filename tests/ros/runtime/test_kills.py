"""The short form of the fault test: real processes, DDS and SIGKILL."""

import math
from collections import Counter

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")
pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from warehouse import limits
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.ros.launching.simulation import SimulatedRun
from warehouse.ros.runtime.processes.supervisor import Supervisor
from warehouse.ros.wire import topics

VICTIMS = ("robot_0", "scheduler", "traffic", "robot_1", "scheduler")
TASKS = 16


@pytest.mark.slow
def test_killing_each_process_in_turn_loses_no_task_and_repeats_none(probe, tmp_path):
    """A robot reports a distance for each stop that it serves, and each task has its own cell."""
    options, settings = {"robots": "2", "tasks": str(TASKS)}, load_settings()
    problem = load_problem(settings.base, **options)
    run = SimulatedRun(problem, options, settings, tmp_path, tmp_path)
    reports, states = probe.record(topics.DISTANCES), probe.record(topics.FLEET_STATE)
    truth = probe.record(topics.SIMULATOR_STATE)
    with Supervisor(run.with_builtin_simulator(groups=2, rate=3)) as supervisor:

        def wait(condition):
            probe.wait(lambda: supervisor.check() or condition())

        def kill_after_next_stop(name):
            before = len(reports)
            wait(lambda: len(reports) > before)
            supervisor._running[name].kill()
            supervisor._running[name].wait()

        for victim in VICTIMS:
            kill_after_next_stop(victim)
        assert len(reports) < TASKS, "the work was over before the last kill"
        wait(lambda: states[-1].done + states[-1].failed == TASKS)
    served = Counter(report.end for report in reports)
    goals = {problem.site.floor.index(task.stops[0].cell) for task in problem.tasks}
    assert states[-1].done == TASKS and truth[-1].contacts == 0
    assert set(served) <= goals and set(served.values()) == {1}
    assert len(served) >= TASKS - 4  # A report can die with its robot, or precede discovery.


def test_bases_stop_when_a_process_with_their_safety_nodes_is_killed(probe, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "APART", 2)
    options, settings = {"robots": "6", "tasks": "60"}, load_settings()
    run = SimulatedRun(
        load_problem(settings.base, **options), options, settings, tmp_path, tmp_path
    )
    processes, truth = run.with_builtin_simulator(1, rate=3), probe.record(topics.SIMULATOR_STATE)
    assert [node.kind for node in processes["robot_0"]] == ["robot", "safety"] * 3
    states = probe.record(topics.FLEET_STATE)

    def moved():
        before, after = truth[-2:]
        return max(
            math.hypot(after.x[i] - before.x[i], after.y[i] - before.y[i]) for i in (0, 2, 4)
        )

    with Supervisor(processes) as supervisor:
        probe.wait(lambda: states and states[-1].done > 2 and len(truth) > 1 and moved() > 0.08)
        supervisor._running["robot_0"].kill()
        truth.clear()
        probe.wait(lambda: len(truth) > 2 and truth[-2].seconds > truth[1].seconds + 5)
        assert moved() == 0 and truth[-1].contacts == 0
