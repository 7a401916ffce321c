from warehouse.protocol import EmergencyStop


def test_it_passes_on_what_a_new_robot_says_of_itself_and_nothing_else(probe, start_node):
    from std_msgs.msg import String

    from warehouse.ros.wire import topics

    start_node("gate")
    stops, starting = probe.record(topics.EMERGENCY_STOP), probe.record(topics.STARTING)
    own = probe.outlet(topics.uplink(topics.EMERGENCY_STOP, "a"))
    names = probe.outlet(topics.uplink(topics.STARTING, "a"))

    def say_all():
        for stop in ("b", True), ("", True), ("a", False), ("a", True):
            own.send(EmergencyStop(*stop))
        names.send(String(data="a/robot b/robot /traffic"))
        return len(stops) > 4 and starting

    probe.wait(say_all)
    assert set(stops) == {EmergencyStop("a", True)} and starting[0].data == "a/robot"
