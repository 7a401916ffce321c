"""What passes is waited for and forgotten; what stays is driven round."""

import numpy as np

from tests.fleets import drawn, outcome, visited

ROOM = ["............", "0..........a", "............"]


def stand(fleet, x, seconds):
    """A person stands in the robot's lane. Return the cells that it takes for obstacles."""
    fleet.world._legs, believed = np.array([(x, 1.1, 0.05), (x, 1.3, 0.05)]), set()
    for _ in range(round(10 * seconds)):
        fleet.step()
        believed |= set(fleet.agents["r0"].perception.obstacles)
    fleet.world._legs = np.empty((0, 3))
    return believed


def under_way():
    fleet = drawn(ROOM)
    while fleet.world.pose(0)[0] < 2:
        fleet.step()
    return fleet


def test_a_person_who_passes_is_waited_for_and_changes_no_route():
    fleet = under_way()
    assert not stand(fleet, 3.5, 1.4) and fleet.world.odometry(0)[1] < 0.7
    assert {row for _, row in visited(fleet, 0, 30)} == {1} and outcome(fleet, "a") == "done"


def test_a_person_who_stays_is_driven_round():
    fleet = under_way()
    assert stand(fleet, 4.4, 25) == {12 + 5} and outcome(fleet, "a") == "done"


def test_a_walker_in_a_corridor_is_never_touched_and_holds_no_robot_up_for_long():
    for seed in range(4):
        fleet = drawn(["0..........a"], seed=seed, simulator__walkers=1)
        assert fleet.run(40) and (outcome(fleet, "a"), fleet.world.contacts) == ("done", 0)
