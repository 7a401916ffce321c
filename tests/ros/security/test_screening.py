from dataclasses import replace

import pytest

from warehouse.errors import InputError
from warehouse.protocol import (
    DistanceReport,
    EmergencyStop,
    HeldStops,
    Holding,
    Progress,
    RobotStatus,
    TrafficState,
)
from warehouse.ros.security.screening import BELIEVED, Screen

STATUS = RobotStatus("a", session=7, sequence=1, revision=5, cell=0, x=0.0, y=0.0, yaw=0.0)
MEMORY = replace(STATUS, finished=(Progress("t", stops_done=1),))
HELD = HeldStops("a", of_all=True, revision=9)
ADMITTED = TrafficState(1, (Holding("a", 7, (0,), False, 0, ()),))
LATE = BELIEVED + 1


@pytest.fixture
def screen():
    """Robot a has met the scheduler at time 0."""
    screen = Screen()
    screen.on_scheduler("first")
    screen.on_traffic(ADMITTED)
    screen.passed("a", STATUS, 0.0)
    return screen


@pytest.mark.parametrize(
    "report", [STATUS, HELD, EmergencyStop("a", True), DistanceReport("a", 7, 1, 0, 1, 1.0)]
)
def test_a_report_passes_only_from_the_robot_that_it_names(screen, report):
    assert screen.passed("a", report, 1.0) == report
    with pytest.raises(InputError, match="b speaks for 'a'"):
        screen.passed("b", report, 1.0)


def test_a_robot_neither_stops_all_nor_clears_its_own_stop(screen):
    with pytest.raises(InputError, match="all robots"):
        screen.passed("a", EmergencyStop("", True), 1.0)
    with pytest.raises(InputError, match="clear"):
        screen.passed("a", EmergencyStop("a", False), 1.0)


@pytest.mark.parametrize("report", [STATUS, HELD])
def test_a_revision_that_would_overflow_the_schedulers_is_refused(screen, report):
    with pytest.raises(InputError, match="revision"):
        screen.passed("a", replace(report, revision=2**63 - 1), 1.0)


def test_a_robots_memory_counts_only_just_after_it_has_met_the_scheduler(screen):
    assert screen.passed("a", MEMORY, BELIEVED - 1) == MEMORY
    screen.on_scheduler("first")
    screen.on_traffic(TrafficState(2, (Holding("a", 8, (0,), False, 0, ()),)))
    assert screen.passed(
        "a", replace(STATUS, session=8), LATE
    )  # Its own restart is no new meeting.
    assert screen.passed("a", HELD, LATE) == replace(HELD, revision=-1)
    with pytest.raises(InputError, match="restart the server"):
        screen.passed("a", MEMORY, LATE)


def test_it_counts_again_for_a_new_scheduler_and_after_a_removal(screen):
    screen.on_scheduler("second")
    assert (screen.passed("a", HELD, LATE), screen.passed("a", MEMORY, LATE)) == (HELD, MEMORY)
    screen.on_traffic(TrafficState(2, ()))
    screen.on_traffic(ADMITTED)
    assert screen.passed("a", MEMORY, 3 * LATE) == MEMORY


def test_the_time_does_not_run_until_traffic_has_admitted_the_robot():
    screen = Screen()
    screen.passed("a", STATUS, 0.0)
    screen.on_traffic(ADMITTED)
    assert screen.passed("a", MEMORY, LATE) == MEMORY
