import pytest

from warehouse.adapters.rmf.translator import (
    AGV_MODE,
    DOOR_CLOSED,
    DOOR_OPEN,
    END_SESSION,
    RmfDoorRequest,
    RmfDoorState,
    RmfLiftRequest,
    RmfLiftState,
    RmfTranslator,
)
from warehouse.protocol import DeviceMode, DeviceRequest

AGV, FIRE, OFFLINE, EMERGENCY, MOVING_UP = 2, 3, 4, 5, 1
OURS = RmfLiftState("A", "L1", "L1", DOOR_OPEN, 0, AGV, "fleet")


def test_a_device_that_open_rmf_has_never_shown_is_left_to_other_drivers():
    assert RmfTranslator("fleet").on_request(DeviceRequest("d", 1, True), 0.0) is None


def test_a_door_is_asked_to_close_until_it_has_and_then_left_to_others():
    translator = RmfTranslator("fleet")
    translator.on_door(RmfDoorState("d", DOOR_OPEN), 0.0)
    assert translator.on_request(DeviceRequest("d", 1, True), 0.0) == RmfDoorRequest("d", DOOR_OPEN)
    for now in 1.0, 2.0:
        assert translator.on_request(DeviceRequest("d", 2), now) == RmfDoorRequest("d", DOOR_CLOSED)
    translator.on_door(RmfDoorState("d", DOOR_CLOSED), 2.5)
    assert translator.on_request(DeviceRequest("d", 2), 3.0) is None


def test_a_state_that_may_be_older_than_the_request_does_not_answer_it():
    translator = RmfTranslator("fleet")
    translator.on_door(RmfDoorState("d", DOOR_OPEN), 0.0)
    translator.on_request(DeviceRequest("d", 5, True), 1.0)
    answers = [translator.on_door(RmfDoorState("d", DOOR_OPEN), now) for now in (1.1, 1.6)]
    assert [state.answered for state in answers] == [0, 5]


def test_a_lift_is_called_in_a_session_that_ends_when_it_is_no_longer_wanted():
    translator = RmfTranslator("fleet")
    translator.on_lift(OURS._replace(session_id=""), 0.0)
    call = translator.on_request(DeviceRequest("A", 1, True, "L2"), 0.0)
    assert call == RmfLiftRequest("A", AGV_MODE, "L2")
    assert translator.on_lift(OURS, 1.0).granted
    assert translator.on_request(DeviceRequest("A", 2, True), 2.0) is None
    for now in 3.0, 4.0:
        assert translator.on_request(DeviceRequest("A", 3), now).request_type == END_SESSION
    translator.on_lift(OURS._replace(session_id=""), 5.0)
    assert translator.on_request(DeviceRequest("A", 3), 6.0) is None


@pytest.mark.parametrize(
    ("change", "mode", "is_open", "granted"),
    [
        ({}, DeviceMode.READY, True, True),
        ({"session_id": ""}, DeviceMode.READY, True, False),
        ({"session_id": "another"}, DeviceMode.BUSY, True, False),
        ({"current_mode": FIRE}, DeviceMode.FIRE, True, False),
        ({"current_mode": OFFLINE}, DeviceMode.OFFLINE, True, False),
        ({"current_mode": EMERGENCY}, DeviceMode.OFFLINE, True, False),
        ({"motion_state": MOVING_UP}, DeviceMode.READY, False, True),
        ({"destination_floor": "L2"}, DeviceMode.READY, False, True),
    ],
)
def test_what_a_lifts_state_means(change, mode, is_open, granted):
    state = RmfTranslator("fleet").on_lift(OURS._replace(**change), 0.0)
    assert (state.mode, state.open, state.granted, state.level) == (mode, is_open, granted, "L1")


def test_a_lift_that_gave_no_session_counts_as_in_use_also_after_it_is_let_go():
    translator, free = RmfTranslator("fleet"), OURS._replace(session_id="")
    translator.on_lift(free, 0.0)
    translator.on_request(DeviceRequest("A", 1, True, "L2"), 0.0)
    assert translator.on_lift(free, 11.0).mode == DeviceMode.BUSY
    translator.on_request(DeviceRequest("A", 2), 12.0)
    modes = [translator.on_lift(free, now).mode for now in (13.0, 80.0)]
    assert modes == [DeviceMode.BUSY, DeviceMode.READY]
