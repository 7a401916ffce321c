import pytest

pytest.importorskip("warehouse_msgs", reason="needs the built messages")

from warehouse.ros.wire import topics
from warehouse.ros.wire.bundles import Bundler, Unbundler
from warehouse.ros.wire.sensors import VelocityCommand

FIRST, SECOND = topics.RAW_SPEEDS.of("a"), topics.RAW_SPEEDS.of("b")


@pytest.fixture
def wired(probe):
    """A bundler, its outlets for two topics, all that is heard on them, and the bundles."""
    bundler, unbundler, heard = Bundler(probe.node, "p"), Unbundler(), []
    outlets = [bundler.outlet(probe.node, topic) for topic in (FIRST, SECOND)]
    unbundler.listen(probe.node, FIRST, lambda speeds: heard.append(("a", speeds.speed)))
    unbundler.listen(probe.node, SECOND, lambda speeds: heard.append(("b", speeds.speed)))
    probe.wait(lambda: all(outlet.listeners == 1 for outlet in outlets))
    return bundler, unbundler, outlets, heard


def send_both(probe, bundler, outlets, heard):
    with bundler.gathering():
        outlets[0].send(VelocityCommand(1.0, 0.0))
        outlets[1].send(VelocityCommand(2.0, 0.0))
    probe.wait(lambda: len(heard) >= 2)


def bundles_to(probe, unbundler):
    unbundler.open(probe.node, "p")
    bundles = probe.record(topics.bundles("p"))
    probe.wait(lambda: probe.node.count_subscribers(topics.bundles("p").name) == 2)
    return bundles


def test_what_is_gathered_travels_as_one_message_and_reaches_each_topics_listener(probe, wired):
    bundler, unbundler, outlets, heard = wired
    bundles = bundles_to(probe, unbundler)
    send_both(probe, bundler, outlets, heard)
    probe.wait(lambda: bundles)
    assert heard == [("a", 1.0), ("b", 2.0)]
    assert [bundle.topics for bundle in bundles] == [[FIRST.name, SECOND.name]]


def test_a_topic_that_another_listens_to_is_sent_as_usual_and_only_so(probe, wired):
    bundler, unbundler, outlets, heard = wired
    bundles, outside = bundles_to(probe, unbundler), probe.record(topics.CMD_VEL_RAW.of("a"))
    probe.wait(lambda: outlets[0].listeners == 2)
    send_both(probe, bundler, outlets, heard)
    probe.wait(lambda: bundles and outside)
    assert sorted(heard) == [("a", 1.0), ("b", 2.0)]
    assert (outside[0].linear.x, bundles[0].topics) == (1.0, [SECOND.name])


def test_a_process_that_takes_no_bundles_gets_each_message_on_its_topic(probe, wired):
    bundler, _, outlets, heard = wired
    send_both(probe, bundler, outlets, heard)
    assert sorted(heard) == [("a", 1.0), ("b", 2.0)]


def test_a_stop_between_two_ticks_does_not_wait_for_the_next_bundle(probe, wired):
    _, unbundler, outlets, heard = wired
    bundles_to(probe, unbundler)
    outlets[0].send(VelocityCommand(0.0, 0.0))
    probe.wait(lambda: heard)
    assert heard == [("a", 0.0)]
