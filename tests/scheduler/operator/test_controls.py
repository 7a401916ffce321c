import pytest

from warehouse.errors import InputError
from warehouse.protocol import EmergencyStop


def test_commands_outlive_a_restart(desk):
    desk.run(1)
    for command in ("pause",), ("stop", "a"), ("retire", "b"), ("close", "", (2, 2, 4, 2)):
        desk.scheduler.operator.obey(*command)
    desk.scheduler.on_emergency_stop(EmergencyStop("", True))
    desk.run(1)
    before = desk.controls
    assert before.paused and before.stop_all
    assert (before.stopped, before.out_of_service, before.closed) == (("a",), ("b",), (46, 48))
    desk.restart()
    desk.run(1)
    assert desk.controls == before
    desk.scheduler.operator.obey("clear")
    desk.run(1)
    assert desk.controls.revision > before.revision
    assert (desk.controls.stop_all, desk.controls.stopped) == (False, ("a",))


def test_an_emergency_stop_goes_out_though_it_cannot_be_stored(desk):
    desk.fill_disk()
    desk.scheduler.on_emergency_stop(EmergencyStop("", True))
    desk.run(0.5)
    assert desk.controls.stop_all


@pytest.mark.parametrize(
    "command, cause",
    [
        (("dance",), "no order"),
        (("retire", "c"), "no robot"),
        (("stop", "c"), "no robot"),
        (("remove", ""), "no robot"),
        (("pause", "a"), "whole fleet"),
        (("close", "", (1, 1)), "two corners"),
        (("close", "", (1, 1, 1, 3)), "outside"),
    ],
)
def test_a_wrong_command_is_refused(desk, command, cause):
    desk.run(1)
    with pytest.raises(InputError, match=cause):
        desk.scheduler.operator.obey(*command)
