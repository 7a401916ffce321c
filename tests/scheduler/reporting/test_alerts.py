from dataclasses import replace

from warehouse.protocol.state import FleetState, RobotState
from warehouse.scheduler.reporting.alerts import Alerts


def test_the_gravest_come_first_with_what_helps_and_keep_their_time():
    alerts, lost = Alerts(), RobotState("a", fault="lost for 1 s")
    state = FleetState(paused=True, robots=(RobotState("b", silent=True),))
    alerts.of(state, [], 10)
    state = replace(state, robots=(lost, *state.robots))
    alerts.of(state, [], 20)
    state = replace(state, robots=(replace(lost, fault="lost for 11 s"), state.robots[1]))
    assert [(a.robot, a.remedies, a.since) for a in alerts.of(state, [], 30)] == [
        ("b", ("remove",), 10),
        ("a", ("locate", "retire"), 20),
        ("", ("resume",), 10),
    ]
    assert alerts.of(FleetState(robots=(RobotState("a", doing="waiting"),)), [], 40) == ()
    assert {alert.since for alert in alerts.of(state, [], 50)} == {50}
