from warehouse.robot.repeats import Repeats


def test_a_stop_is_sent_at_every_tick_at_first_and_then_twice_a_second():
    repeats, commands = Repeats(), [(0.5, 0.0)] * 2 + [(0.0, 0.0)] * 16 + [(0.0, 0.1)]
    sent = [tick for tick, command in enumerate(commands) if repeats.is_due(command, tick / 10)]
    assert sent == [0, 1, 2, 3, 4, 5, 10, 15, 18]
