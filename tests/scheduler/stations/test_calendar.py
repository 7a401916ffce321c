import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.scheduler.stations.calendar import Calendar

visits = st.tuples(st.integers(0, 100), st.integers(1, 30))


@given(st.lists(visits, max_size=6), visits)
def test_the_foreseen_wait_is_the_one_that_the_booking_gets(booked, visit):
    calendar = Calendar()
    for arrival, hold in booked:
        calendar.book(arrival, hold)
    arrival, hold = visit[0] + 0.5, float(visit[1])
    [own], [longest] = calendar.waits(np.array([arrival]), np.array([hold]))
    assert longest >= own == pytest.approx(calendar.book(arrival, hold))


def test_slipping_in_ahead_counts_the_wait_of_the_robot_behind():
    calendar = Calendar()
    calendar.book(10, 20)
    assert np.array(calendar.waits(np.array([5.0]), np.array([20.0]))).tolist() == [[0], [15]]
