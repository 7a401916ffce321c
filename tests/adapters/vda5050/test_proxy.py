"""Held cells are the base, and stay held until the position says otherwise."""

from tests.adapters.vda5050.bench import IDLE, at
from warehouse.protocol import Stop, Task

FAR = Task("t", (Stop(7, 0),))


def released(order):
    return [node["nodePosition"]["x"] for node in order["nodes"] if node["released"]]


def test_the_base_is_the_held_cells_and_is_repeated_unchanged_until_it_is_echoed(bench):
    bench.admit(FAR)
    bench.run(3)
    first, *repeats = (order["nodes"] for order in bench.orders if len(order["nodes"]) > 1)
    assert repeats and all(nodes == first for nodes in repeats)
    before = bench.orders[-1]
    bench.take(seconds=0.1)
    update = bench.orders[-1]
    assert (update["orderId"], update["orderUpdateId"]) == (before["orderId"], 1)
    assert update["nodes"][0] == [node for node in before["nodes"] if node["released"]][-1]
    assert [int(x / 0.8) for x in released(before) + released(update)[1:]] == bench.held


def test_a_passed_node_frees_no_cell_until_the_body_has_left_it(bench):
    bench.admit(FAR)
    bench.take(passed=1, driving=True, agvPosition=at(1.0))
    assert bench.held[0] == 0
    bench.run(agvPosition=at(1.15))
    assert bench.held[0] == 1


def test_a_vehicle_that_vanishes_keeps_its_whole_base_and_says_why(bench):
    bench.admit(FAR)
    bench.take(driving=True)
    held, bench.heard = bench.held, False
    bench.run(20)
    assert bench.held == held and bench.traffic._roster.members["v"].silent
    assert bench.status.fault == "it does not answer over MQTT"


def test_a_restarted_adapter_keeps_the_old_base_until_the_order_is_cancelled(bench):
    bench.admit(FAR)
    bench.take(driving=True)
    held, sent = bench.held, len(bench.orders)
    bench.restart()
    bench.run(15)
    assert bench.asked("cancelOrder") and (bench.held, len(bench.orders)) == (held, sent)
    bench.run(3, nodeStates=[], driving=False, agvPosition=at(1.2))
    assert bench.held[0] == 1 and released(bench.orders[-1])[0] == 1.2


def test_a_restarted_vehicle_gets_a_new_order_from_where_it_stands(bench):
    bench.admit(FAR)
    bench.take(driving=True)
    before = bench.orders[-1]["orderId"]
    bench.run(3, **IDLE | {"agvPosition": at(0.9)})
    assert bench.orders[-1]["orderId"] != before and released(bench.orders[-1])[:2] == [0.9, 1.2]


def test_an_order_that_is_refused_or_not_driven_is_not_shown_as_going(bench):
    bench.admit(FAR)
    references = [{"referenceKey": "orderId", "referenceValue": bench.orders[-1]["orderId"]}]
    error = {"errorType": "noRoute", "errorLevel": "WARNING", "errorReferences": references}
    bench.run(8, errors=[error])
    assert bench.status.fault == "it does not take its order: noRoute"
    bench.take(errors=[], seconds=0.2)
    bench.take(seconds=6, lastNodeId="", agvPosition=at(0.4))
    assert bench.status.activity == "stopped: obstacle in the way"
