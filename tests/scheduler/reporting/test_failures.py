from warehouse.scheduler.reporting.overview import Overview

BLOCKED = 3, 2


def alerts(desk):
    state = Overview(desk.scheduler, desk.site, desk.now).state(desk.now)
    return [(alert.task, alert.text) for alert in state.alerts if "dismiss" in alert.remedies]


def test_a_failed_task_is_an_alert_until_it_is_dismissed_also_after_a_restart(desk):
    desk.run(1)
    desk.submit("walled", BLOCKED)
    desk.submit("heavy", (5, 0), (6, 0), load=99.0)
    desk.run(15)
    desk.restart()
    assert [task for task, _ in alerts(desk)] == ["walled", "heavy"]
    assert "above every robot's capacity" in alerts(desk)[1][1]
    assert not desk.scheduler.operator.obey("dismiss", task="walled")
    assert "no failure" in desk.scheduler.operator.obey("dismiss", task="walled")
    desk.restart()
    assert [task for task, _ in alerts(desk)] == ["heavy"]


def test_many_failures_are_one_alert(desk):
    for number in range(9):
        desk.submit(f"t{number}", BLOCKED)
    [(task, text)] = alerts(desk)
    assert not task and text.startswith("9 tasks have failed. The last: task t8 failed")
    desk.scheduler.operator.obey("dismiss")
    assert not alerts(desk)
