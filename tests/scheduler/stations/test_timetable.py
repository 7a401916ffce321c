from tests.fleets import rehearsal
from warehouse.protocol import Stop, Task
from warehouse.simulation.rehearsal.figures import figures

HALL = ["." * 16] * 8
STARTS = [(0, row) for row in range(0, 8, 2)]
SLOW = [Task(f"slow {n}", (Stop(2, n), Stop(14, 3, 60.0))) for n in range(4)]


def test_robots_stay_parked_instead_of_queueing():
    run = rehearsal(HALL, STARTS, SLOW, stations={"pack": (14, 3)})
    run.run(30)
    assert [task.reason for task in run.tasks()].count("waits for a turn at pack") == 3
    run.run(400)
    found = figures(run)
    assert found.tasks_done == 4 and found.robot_time["waiting"] < 0.1 and found.sim_seconds < 300


def test_robots_do_other_work_meanwhile():
    other = [Task(f"other {n}", (Stop(3 + n, 7), Stop(3 + n, 0))) for n in range(6)]
    run = rehearsal(HALL, STARTS, SLOW + other)
    run.run(100)
    assert [task.state for task in run.tasks()[4:]] == ["done"] * 6
    assert any(task.state == "done" for task in run.tasks()[:4])


def test_an_urgent_task_has_the_next_turn():
    urgent = Task("urgent", (Stop(13, 3), Stop(14, 3, 5.0)), priority=1)
    run = rehearsal(HALL, STARTS, SLOW)
    run.run(25)
    run.scheduler.submit(urgent, 25)
    run.run(120)
    done = run.scheduler.find("urgent").ended_at
    assert done and sum(0 < task.ended_at < done for task in run.tasks()) == 1
