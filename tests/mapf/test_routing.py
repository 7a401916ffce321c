import math

import numpy as np
import pytest

from warehouse.mapf.deadline import Deadline
from warehouse.mapf.league.files import LeagueProblem
from warehouse.mapf.league.streams import RoundRobin
from warehouse.mapf.planner import RoutePlanner
from warehouse.mapf.routing import Routing
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import Floor

HALL = Floor.from_rows(["." * 6] * 4)
CELLS, EASTWARDS = np.array([0, 18], np.int32), np.zeros(2, np.int8)


@pytest.mark.parametrize(("seconds", "steps", "behind"), [(math.inf, 500, 2), (1000.0, 10, 0)])
def test_lanes_follow_the_flow_at_once_with_a_deadline_and_else_seldom(seconds, steps, behind):
    stream, deadline = (
        RoundRobin(LeagueProblem(HALL, CELLS, [(5,), (23,)], None)),
        Deadline(seconds),
    )
    planner = RoutePlanner(HALL, 2, Settings().planner, "grid")
    routing = Routing(planner, stream, Settings(), deadline)
    deadline.begin()
    for robot in stream.assign(0, CELLS, EASTWARDS):
        routing.aim(robot)
    routing.find_routes(CELLS)
    against_the_flow = []
    for _ in range(steps):
        routing.observe(CELLS, EASTWARDS)
        routing.find_routes(CELLS)
        against_the_flow.append(routing.ways.measure((1, 0)))
    assert set(against_the_flow[:-1]) == {against_the_flow[0]}
    assert against_the_flow[-1] > against_the_flow[0]
    assert planner.behind.sum() == behind
