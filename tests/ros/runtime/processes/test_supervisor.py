import sys
import time

from warehouse.ros.runtime import entry
from warehouse.ros.runtime.processes.supervisor import Restarts, Supervisor
from warehouse.ros.runtime.specs import NodeSpec


def pauses(name, status, times, lives=1.0):
    restarts, now, found = Restarts(), 0.0, []
    for _ in range(times):
        found.append(restarts.pause(name, status, now))
        now += (found[-1] or 0) + lives
    return found


def test_a_process_that_is_killed_again_and_again_waits_longer_each_time():
    assert pauses("scheduler", -9, 10) == [0, 0.5, 1, 2, 4, 8, 16, 30, 30, 30]
    assert pauses("scheduler", -9, 3, lives=100) == [0, 0, 0]


def test_a_node_that_crashes_three_times_ends_the_run_but_a_viewer_never_does():
    assert pauses("traffic", 1, 3) == [0, 0.5, None]
    assert None not in pauses("web", 1, 50) + pauses("markers", -11, 50)


def test_bad_input_ends_the_run_unless_it_is_a_viewers_after_a_restart():
    restarts = Restarts()
    assert Restarts().pause("web", 2, 0.0) is None
    assert [restarts.pause("web", status, 0.0) for status in (1, 2)] == [0, 0.5]


def test_the_supervisor_keeps_starting_a_crashing_viewer(monkeypatch, capfd):
    monkeypatch.setattr(entry, "COMMAND", (sys.executable, "-c", "input(); exit(1)"))
    said = ""
    with Supervisor({"web": [NodeSpec("web")]}) as supervisor:
        while "again in 2 s" not in said:
            supervisor.check()
            said += capfd.readouterr().err
            time.sleep(0.05)
    assert said.count("web ended with status 1") == 4
