def test_a_layer_is_drawn_and_its_sources_are_read_only_while_it_is_viewed(probe, start_node):
    from sensor_msgs.msg import LaserScan

    from warehouse.protocol.state import FleetState, RobotState
    from warehouse.ros.wire import topics
    from warehouse.ros.wire.ports import listen

    fleet, scans = probe.outlet(topics.FLEET_STATE), probe.outlet(topics.SCAN.of("a"))
    fleet.send(FleetState(robots=(RobotState("a", 2.0, 3.0),)))
    start_node("markers")
    robots = probe.record(topics.markers("robots"))
    body, _, name = probe.wait(lambda: robots and robots[-1].markers)
    assert (body.pose.position.x, body.header.frame_id, name.text) == (2, "map", "a")
    assert not scans.listeners

    scan, drawn = LaserScan(range_max=5.0, ranges=[1.5, float("inf")], angle_increment=1.0), []
    scan.header.frame_id, scan.header.stamp.sec = "a/laser", 7
    viewer = listen(probe.node, topics.markers("scans"), drawn.append)
    (returns,) = probe.wait(lambda: scans.send(scan) or (drawn and drawn[-1].markers))
    assert (returns.header.frame_id, [point.x for point in returns.points]) == ("a/laser", [1.5])
    assert returns.header.stamp.sec == 7
    probe.node.destroy_subscription(viewer)
    probe.wait(lambda: not scans.listeners)
