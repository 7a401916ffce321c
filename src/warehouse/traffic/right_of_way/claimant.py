"""A robot as the rules of right of way see it, and how long it has been waiting."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from warehouse.protocol import ReservationRequest
from warehouse.site.roadmap.lattice import BACKWARDS, FORWARDS, LEFT, RIGHT, after
from warehouse.site.roadmap.roadmap import Roadmap

_HORIZON = 1.0
"""Metres, beyond the room to turn, that a robot on a lattice looks ahead of its route."""


@dataclass
class Waits:
    """Holds since when a robot has had its goal, and since when its route has not grown."""

    goal: int
    aimed: float
    end: int
    moved: float
    asked: float = math.inf
    """Since when it has stood ready for the move to its place, or through a door."""
    failed: float = -math.inf
    """When its way last could not be cleared."""
    wanted: frozenset[int] = frozenset()
    """The cells by which it could be, if no robot waited there for its turn at a place."""

    def note(self, goal: int, end: int, asks: bool, now: float) -> None:
        if goal != self.goal:
            self.goal, self.aimed = goal, now
        if end != self.end:
            self.end, self.moved, self.asked, self.wanted = end, now, math.inf, frozenset()
        self.asked = min(self.asked, now) if asks else math.inf

    def note_failure(self, now: float, wanted: Iterable[int] = ()) -> None:
        self.failed, self.wanted = now, self.wanted.union(wanted)


class Claimant(NamedTuple):
    """Describes a robot that traffic may move, with the moves that it asks for."""

    request: ReservationRequest
    roadmap: Roadmap
    waits: Waits
    way: list[int]
    """Its state and those that it wants next. One that ranks cells has them only at a door."""
    berth: tuple[int, ...]
    """The cells of the move to its place, if that is where `way` ends."""

    @property
    def is_idle(self) -> bool:
        return not self.request.remaining and not self.berth

    @property
    def is_hemmed_in(self) -> bool:
        """It stands where it cannot turn, so it would have far to go to evade."""
        return not self.roadmap.lattice.moves[self.way[0]] & (1 << RIGHT | 1 << LEFT)

    def moves_within(self, metres: float) -> int:
        """How many moves of its way it takes to get so far, and out of any door."""
        count, doors_at = 0, self.roadmap.doorways.at
        while count + 1 < len(self.way) and (metres > 0 or doors_at(self.way[count])):
            start, end = (self.roadmap.pose(state)[:2] for state in self.way[count : count + 2])
            count, metres = count + 1, metres - math.dist(start, end)
        return count

    def horizon(self, first: int) -> int:
        """How many moves must be free for it to make the `first` ones.

        They leave room to turn, and lead to where it can turn again: it enters no lane or doorway
        in which another robot stands.
        """
        moves, turns = self.roadmap.lattice.moves, 1 << RIGHT | 1 << LEFT
        count = max(first, self.moves_within(2 * self.roadmap.base.radius + _HORIZON))
        while count + 1 < len(self.way) and not moves[self.way[count]] & turns:
            count += 1
        return count


def lawful_part(roadmap: Roadmap, way: tuple[int, ...], start: int) -> list[int]:
    """The states of a way from `start` on, as far as each follows from the last by one move."""
    lattice, part = roadmap.lattice, [start]
    for state in way[way.index(start) + 1 :] if start in way else ():
        moves = (m for m in (FORWARDS, RIGHT, BACKWARDS, LEFT) if lattice.moves[part[-1]] >> m & 1)
        if not any(after(lattice, part[-1], move) == state for move in moves):
            break
        part.append(state)
    return part
