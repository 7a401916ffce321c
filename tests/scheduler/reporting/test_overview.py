from warehouse.protocol import Progress, Stop, Task
from warehouse.scheduler.reporting.overview import Overview


def test_the_state_shows_counts_loads_on_board_and_what_ended(desk):
    overview = Overview(desk.scheduler, desk.site, desk.now)
    desk.scheduler.watch_tasks(lambda task: overview.on_change(task, desk.now))
    desk.submit("carried", (1, 0), (2, 0), load=3.0)
    desk.submit("done", (18, 0))
    desk.run()
    desk.say("a", progress=(Progress("carried", 1),))
    desk.say("b", progress=(Progress("done", 1),))
    desk.run()
    desk.silence("a")
    desk.run(26)
    state = overview.state(desk.now)
    assert (state.active, state.done, state.throughput, state.fault) == (1, 1, 100.0, "")
    robot = state.robots[0]
    assert (robot.name, robot.silent, robot.carrying, robot.load) == ("a", True, "carried", 3.0)
    assert [task.id for task in state.tasks + state.recent] == ["carried", "done"]
    later = overview.state(desk.now + 601)
    assert (later.throughput, later.fault) == (0, "the traffic node is silent")


def test_what_was_done_before_a_restart_does_not_count_towards_the_present_pace(desk):
    desk.submit("old", (1, 0))
    desk.run()
    desk.say("a", progress=(Progress("old", 1),))
    desk.restart()
    overview = Overview(desk.scheduler, desk.site, desk.now)
    desk.scheduler.watch_tasks(lambda task: overview.on_change(task, desk.now))
    desk.run()
    state = overview.state(desk.now)
    assert (state.done, state.throughput) == (1, 0)


def test_the_state_is_bounded(desk):
    desk.scheduler.submit_all([Task(str(n), (Stop(1, 0),) * 30) for n in range(320)])
    state = Overview(desk.scheduler, desk.site, 0).state(0)
    assert (state.queued, len(state.tasks), len(state.tasks[0].stops)) == (320, 300, 20)


def test_nobody_is_called_silent_while_starting(desk):
    desk.run()
    desk.restart()
    overview = Overview(desk.scheduler, desk.site, desk.now)
    state = overview.state(desk.now + 60, traffic_starting=True)
    assert (state.fault, [robot.silent for robot in state.robots]) == ("", [False, False])
    state = overview.state(desk.now + 70)
    assert state.fault == "the traffic node is silent" and state.robots[0].silent

    desk.silence("a")
    desk.silence("b")
    desk.run()
    a, b = overview.state(desk.now, starting={"a"}).robots
    assert (a.silent, a.activity, b.silent) == (False, "starting", True)
