import random

from warehouse.protocol import DeviceMode, DeviceState
from warehouse.traffic.devices.link import FRESH, DeviceLink


def test_a_device_is_open_only_on_a_fresh_answer_to_the_present_request():
    for seed in range(200):
        chance, link, now = random.Random(seed), DeviceLink("A", 20.0, 5.0, 7), 0.0
        state, heard = None, 0.0
        for _ in range(30):
            now += chance.choice((0.1, 0.1, 1.0, 3.0))
            if chance.random() < 0.3:
                link.ask(chance.random() < 0.8, chance.choice(("L1", "L2")), now)
            if chance.random() < 0.6:
                number = link.request.number - chance.choice((0, 0, 1))
                mode = chance.choice((*DeviceMode, *[DeviceMode.READY] * 6))
                level = chance.choice(("L1", "L2"))
                state, heard = DeviceState("A", number, mode, chance.random() < 0.8, level), now
                link.on_state(state, now)
            wanted = DeviceState("A", link.request.number, "ready", True, link.request.level)
            fresh = state == wanted and now - heard <= FRESH
            assert link.is_open(now) == (fresh and link.request.wanted)


def test_a_device_that_answers_but_stays_shut_has_failed_until_it_opens():
    link = DeviceLink("door", 10.0, 5.0, 0)
    link.ask(True, "", 0.0)
    faults = []
    for now, is_open in (9.0, False), (11.0, False), (30.0, False), (31.0, True):
        link.ask(not link.fault, "", now)
        link.on_state(DeviceState("door", link.request.number, open=is_open), now)
        link.review(False, now)
        faults.append(link.fault)
    assert faults == ["", "does not open", "does not open", ""]


def test_a_mode_that_is_not_known_counts_as_offline():
    link = DeviceLink("A", 10.0, 5.0, 0)
    link.on_state(DeviceState("A", mode="inspection"), 0.0)
    link.review(False, 0.0)
    assert link.fault == "is offline"
