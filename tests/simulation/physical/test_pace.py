from warehouse.simulation.physical.pace import PATIENCE, Pace


def test_at_the_top_rate_a_tick_waits_for_a_busy_process_but_not_for_a_dead_one():
    pace = Pace(["a"], 0)
    assert not pace.all_heard
    pace.on_tick(100, now=1)
    pace.on_ack("a", -1, now=500)
    assert pace.all_heard and not pace.may_tick(501)
    assert pace.may_tick(501 + PATIENCE)
    pace.on_ack("a", -1, now=600)
    assert not pace.may_tick(600)
    pace.on_ack("a", 100, now=600)
    assert pace.may_tick(600)


def test_at_a_fixed_rate_ticks_keep_their_interval_and_a_stuck_process_is_left_behind():
    pace = Pace(["a"], 0.25)
    pace.on_tick(100, now=10)
    pace.on_ack("a", 100, now=10)
    assert not pace.may_tick(10.2) and pace.may_tick(10.25)
    pace.on_tick(200, now=10.25)
    pace.on_ack("a", 100, now=10.5)
    assert not pace.may_tick(10.5) and pace.may_tick(10.6)


def test_with_no_slack_a_fixed_rate_waits_for_a_slow_process():
    pace = Pace(["a"], 0.1, slack=None)
    pace.on_tick(100, now=10)
    pace.on_ack("a", -1, now=50)
    assert not pace.may_tick(60)
    pace.on_ack("a", 100, now=60)
    assert pace.may_tick(60)
