"""When robots are expected at one busy place, and how long another would wait there."""

import bisect

import numpy as np

from warehouse.compiled import Array


class Calendar:
    """Forecasts when robots use one busy station, and so how long another would wait there.

    Robots are served in the order in which they arrive. Times are seconds from now.
    """

    def __init__(self) -> None:
        self._bookings: list[tuple[float, float]] = []
        """Each robot's arrival, and how long it holds the place."""

    def book(self, arrival: float, hold: float) -> float:
        """Return the robot's wait."""
        number = bisect.bisect(self._bookings, (arrival, hold))
        self._bookings.insert(number, (arrival, hold))
        return self._starts()[number] - arrival

    def _starts(self) -> list[float]:
        starts, free = [], -np.inf
        for arrival, hold in self._bookings:
            starts.append(max(arrival, free))
            free = starts[-1] + hold
        return starts

    def gaps(self, arrivals: Array) -> Array:
        """How long the place would have stood idle before each of these arrivals."""
        booked = [arrival for arrival, _ in self._bookings]
        ends = [start + hold for start, (_, hold) in zip(self._starts(), self._bookings)]
        free = np.array([0.0, *ends])[np.searchsorted(booked, arrivals, side="right")]
        return np.maximum(arrivals - free, 0)

    def waits(self, arrivals: Array, holds: Array) -> tuple[Array, Array]:
        """For each possible booking: its own wait, and the longest that it causes, if longer."""
        if not self._bookings:
            return np.zeros_like(arrivals), np.zeros_like(arrivals)
        booked, lengths = np.array(self._bookings).T
        starts = np.array(self._starts())
        before = np.searchsorted(booked, arrivals, side="right")
        own = np.maximum(np.append(-np.inf, starts + lengths)[before] - arrivals, 0)
        shift = arrivals + own + holds - np.append(starts, np.inf)[before]
        later = np.append(np.maximum.accumulate((starts - booked)[::-1])[::-1], 0)[before]
        return own, np.maximum(own, np.where(shift > 0, shift + later, 0))
