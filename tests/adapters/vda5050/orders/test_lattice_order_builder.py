"""A long vehicle is told its heading at every node, and may not rotate on an edge."""

import math

import pytest

from tests.adapters.vda5050.bench import Bench, at
from warehouse.inputs.config import load_settings
from warehouse.protocol import Stop, Task, TaskList
from warehouse.site.grid.floor import Floor
from warehouse.site.site import FittedType, Site

FLOOR = Floor.from_rows(["." * 9] * 5, 0.8)
LONG = load_settings(
    None, None, {"base.footprint": "[[0.9, 0.4], [-0.6, 0.4], [-0.6, -0.4], [0.9, -0.4]]"}
)


def obey(bench):
    """The vehicle is at the last released node of the latest order at once."""
    order = bench.orders[-1]
    last = [node for node in order["nodes"] if node["released"]][-1]
    ids = {key: order[key] for key in ("orderId", "orderUpdateId")}
    position = bench.state["agvPosition"] | last["nodePosition"]
    reached = {"lastNodeId": last["nodeId"], "lastNodeSequenceId": last["sequenceId"]}
    bench.run(**ids, **reached, agvPosition=position, nodeStates=[], actionStates=[])


def test_it_drives_straight_and_turns_on_nodes_until_it_stands_at_its_place(tmp_path):
    bench = Bench(tmp_path, Site(FLOOR, FLOOR, types=(FittedType("long", LONG.base.shape),)), LONG)
    bench.run(10, agvPosition=at(2.0, y=2.0))
    obey(bench)
    task = Task("t", (Stop(6, 1, pose=(5.2, 2.8, math.pi / 2)),))
    bench.list = TaskList(robot="v", revision=1, absences=0, tasks=(task,))
    for _ in range(15):
        obey(bench)
    position = bench.state["agvPosition"]
    assert [position[key] for key in ("x", "y", "theta")] == pytest.approx(task.stops[0].pose, 0.01)
    assert [(each.task_id, each.stops_done) for each in bench.status.progress] == [("t", 1)]
    for order in bench.orders:
        for edge, start, end in zip(order["edges"], order["nodes"], order["nodes"][1:]):
            before, after = start["nodePosition"], end["nodePosition"]
            if math.dist(*((each["x"], each["y"]) for each in (before, after))) > 0.01:
                assert edge["rotationAllowed"] is False
                assert after["theta"] == pytest.approx(before.get("theta", after["theta"]))


def test_it_is_refused_on_a_site_that_was_not_fitted_for_it(tmp_path):
    bench = Bench(tmp_path, Site(FLOOR, FLOOR), LONG)
    bench.run(10, agvPosition=at(2.0, y=2.0))
    assert "`warehouse site SITE --out SITE --robots FILE`" in bench.status.fault
    assert not bench.orders
