from tests.serving import ask
from warehouse.protocol.state import FleetState, RobotState

ODD = 'a"} 1\nwarehouse_up{b="\\'


def samples(server):
    from prometheus_client.parser import text_string_to_metric_families

    families = text_string_to_metric_families(ask(server.address, "/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def test_metrics_follow_the_state_and_a_name_stays_a_label(desk):
    desk.shown = FleetState(done=7, queued=2, robots=(RobotState(ODD, battery=0.5, fault="blind"),))
    with desk.serve() as server:
        found = samples(server)
    assert found["warehouse_tasks_ended_total", "done"] == 7
    assert found["warehouse_tasks_open", "queued"] == 2
    assert (found["warehouse_robot_battery", ODD], found["warehouse_robot_fault", ODD]) == (0.5, 1)


def test_a_fault_or_a_silent_scheduler_is_not_healthy(desk):
    with desk.serve() as server:
        assert ask(server.address, "/health").status == 200
        desk.shown = FleetState(fault="the traffic node is silent")
        assert ask(server.address, "/health").status == 503
        desk.shown, desk.fault = FleetState(), ConnectionError()
        assert ask(server.address, "/health").status == 503
        assert samples(server) == {("warehouse_up",): 0}
