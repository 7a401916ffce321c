from tests.fleets import drawn, outcome

LANE = ["0....", "@@@@.", "@@@@a"]


def status(fleet):
    return fleet.scheduler.ledger.members["r0"].status


def test_a_dead_safety_node_is_a_fault():
    fleet = drawn(LANE)
    fleet.without_safety.add("r0")
    fleet.run(5)
    assert status(fleet).activity == "stopped: its safety node is silent"
    fleet.without_safety.clear()
    assert fleet.run(60) and outcome(fleet, "a") == "done"


def test_stalled_wheels_are_a_fault_for_as_long_as_they_stall():
    fleet = drawn(LANE)
    fleet.world.command = lambda *_: None
    fleet.run(7)
    assert status(fleet).fault == "its base does not follow its commands"
    del fleet.world.command
    assert fleet.run(60) and outcome(fleet, "a") == "done"


def test_a_robot_gets_past_its_motors_dead_band():
    fleet = drawn(LANE, "turtlebot3", simulator__dead_band=0.04)
    assert fleet.run(60) and (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)
