def test_a_node_is_known_to_be_starting_while_its_process_makes_it(probe):
    from warehouse.ros.runtime.specs import NodeSpec
    from warehouse.ros.runtime.starting import Starters, announcing

    starters = Starters(probe.node)
    with announcing(probe.node, [NodeSpec("robot", "a"), NodeSpec("traffic")]):
        assert probe.wait(lambda: starters.namespaces("robot")) == {"a"}
        assert (starters.namespaces("traffic"), starters.namespaces("scheduler")) == ({""}, set())
    probe.wait(lambda: not starters.namespaces("robot"))
