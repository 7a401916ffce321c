from datetime import datetime, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.protocol.times import normalise, resolve


@pytest.mark.parametrize(
    "text",
    [
        "2031-05-17T12:30:00Z",
        "2031-05-17 14:30+02:00",
        "2031-05-17t07:00:00,0-0530",
        "2031-05-17 12:30 UTC",
    ],
)
def test_all_ways_to_write_a_moment_give_one_text(text):
    assert normalise(text) == "2031-05-17T12:30:00Z"


def test_seconds_count_from_the_arrival():
    assert [resolve(normalise(when), 100) for when in (30, "+0.5", "0", "")] == [130, 100.5, 100, 0]


def test_a_bare_date_is_local_and_as_a_due_time_is_its_end():
    assert resolve(normalise("2031-05-17", day_ends=True), 0) == datetime(2031, 5, 18).timestamp()


@pytest.mark.parametrize(
    "when", ["tomorrow", "17/05/2031", "2031-13-01", "24:30", "-5", 1.9e9, float("nan")]
)
def test_anything_else_is_refused(when):
    with pytest.raises(ValueError, match="seconds from now"):
        normalise(when)


@given(st.datetimes(datetime(1972, 1, 1), datetime(2200, 1, 1), timezones=st.just(timezone.utc)))
def test_a_moment_survives_being_normalised_twice(moment):
    text = normalise(moment)
    assert normalise(text) == text and resolve(text, 0) == pytest.approx(
        moment.timestamp(), abs=1e-3
    )


def test_a_time_of_day_is_todays():
    before, moment = datetime.now(), datetime.fromtimestamp(resolve(normalise("8:01"), 0))
    assert (moment.hour, moment.minute) == (8, 1) and moment.day in (before.day, datetime.now().day)
