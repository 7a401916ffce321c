"""Compiling takes seconds, in which a driving robot would be deaf."""

import subprocess
import sys

PROGRAM = """
import gc, random, sys
from dataclasses import replace
from numba.core.dispatcher import Dispatcher
from benchmarks.common.deliveries import deliveries
from warehouse.inputs.config import load_settings
from warehouse.inputs.problem import load_problem
from warehouse.protocol import Stop, Task
from warehouse.robot.agent import Agent
from warehouse.robot.warm_up import warm_up
from warehouse.simulation.rehearsal.run import Rehearsal

settings = load_settings()
warm_up(settings)
compile_for = Dispatcher.compile

def spy(kernel, types):
    frame = sys._getframe()
    while frame and not isinstance(frame.f_locals.get("self"), Agent):
        frame = frame.f_back
    if frame:
        print(kernel.py_func.__name__, types)
    return compile_for(kernel, types)

Dispatcher.compile = spy
problem = load_problem(settings.base, "demo", "4", "0")
exact = Task("exact", (Stop(0, 0, pose=(2.3, 4.1, 1.0)), Stop(0, 0, pose=(12.9, 6.2))))
tasks = *deliveries(problem.site.floor, 8, random.Random(0)), exact
run = Rehearsal(replace(problem, tasks=tasks), settings)
run.run(200)
print("done", sum(task.state == "done" for task in run.tasks()))
"""


def test_a_robot_compiles_nothing_after_its_warm_up(pytestconfig):
    command = [sys.executable, "-c", PROGRAM]
    assert subprocess.check_output(command, text=True, cwd=pytestconfig.rootpath) == "done 9\n"
