"""What traffic tells the robots and the scheduler, and when it repeats itself."""

import math
from collections.abc import Callable, Mapping, Set

import numpy as np
from scipy.spatial import KDTree

from warehouse.floor.grid import NOWHERE, Floor
from warehouse.protocol import Closures, Grant, Holding, TrafficState, Turn, Wish
from warehouse.traffic.roster import Roster

_REPEAT = 0.5
_REPEAT_GRANT = 1.0
"""Every wish is answered, and a robot repeats its wish sooner than this."""
_REPEAT_CLOSURES = 10.0
_NO_TURN = Turn()


class Notices:
    """Each is sent when it has changed, and else now and then."""

    def __init__(self, floor: Floor, roster: Roster, sensing_range: int) -> None:
        self._floor, self._roster, self._reach = floor, roster, sensing_range + 3
        self._sequence = roster.starts << 40
        self._refusals: dict[tuple[str, int], Grant] = {}
        self._told: dict[str, tuple[object, set[int], float]] = {}
        """For each robot: the news of its last grant, the others' cells in it, and its time."""
        self._sent: dict[type, tuple[object, float]] = {}

    def refuse(self, wish: Wish, refusal: str) -> None:
        self._refusals[wish.robot, wish.session] = Grant(
            robot=wish.robot,
            session=wish.session,
            lease=wish.lease,
            sequence=self._next_number(),
            refusal=refusal,
        )

    def grants(
        self,
        held: Mapping[str, list[int]],
        turns: Mapping[str, Turn],
        hopeless: Mapping[str, int],
        waiting_for: Callable[[str], str],
        now: float,
    ) -> list[Grant]:
        grants, self._refusals = list(self._refusals.values()), {}
        nearby = self._nearby(held)
        for name, member in self._roster.members.items():
            if member.silent or not member.wish:
                continue
            route, others = self._roster.queues.routes[name], nearby[name]
            turn, end = turns.get(name, _NO_TURN), member.first + len(held[name])
            news = member.lease, member.answered, end, route[-1], member.heading, turn
            # Robots that are new nearby must be told of at once, or they would be obstacles.
            told, known, sent = self._told.get(name, (None, set(), -math.inf))
            behind = member.wish.first + len(member.wish.held) < end
            if news == told and others <= known and not behind and now - sent < _REPEAT_GRANT:
                continue
            self._told[name] = news, others, now
            grant = Grant(
                robot=name,
                session=member.session,
                lease=member.lease,
                sequence=self._next_number(),
                first=member.first,
                route=tuple(route),
                held=len(held[name]),
                heading=member.heading,
                others=tuple(others),
                claims=member.claims,
                answered=member.answered,
                hopeless=hopeless.get(name, NOWHERE),
                waiting_for=waiting_for(name),
                turn=turn,
                loop=member.loop,
            )
            grants.append(grant)
        return grants

    def _nearby(self, held: Mapping[str, list[int]]) -> dict[str, set[int]]:
        """For each robot, the cells round it that others hold."""
        cells = [cell for route in held.values() for cell in route]
        firsts = [route[0] for route in held.values()]
        all_places, own_places = (
            np.column_stack(np.divmod(each, self._floor.width)) for each in (cells, firsts)
        )
        near = KDTree(all_places).query_ball_point(own_places, self._reach, p=math.inf)
        return {
            name: set(map(cells.__getitem__, found)).difference(held[name])
            for name, found in zip(held, near)
        }

    def state(
        self, held: Mapping[str, list[int]], obstacles: Set[int], cleared: Set[int], now: float
    ) -> list[TrafficState]:
        members = self._roster.members
        news = [(name, m.session, m.silent, m.absences) for name, m in members.items()]
        if not self._is_due(TrafficState, news, _REPEAT, now):
            return []
        robots = tuple(
            Holding(
                robot=name,
                session=member.session,
                cells=tuple(held[name]),
                silent=member.silent,
                absences=member.absences,
                claims=member.claims,
            )
            for name, member in members.items()
        )
        return [
            TrafficState(
                sequence=self._next_number(),
                robots=robots,
                obstacles=tuple(sorted(obstacles)),
                cleared=tuple(sorted(cleared)),
            )
        ]

    def closures(self, rooted: Set[int], areas: Set[int], now: float) -> list[Closures]:
        if not self._is_due(Closures, (rooted, areas), _REPEAT_CLOSURES, now):
            return []
        return [
            Closures(
                sequence=self._next_number(),
                cells=tuple(sorted(rooted)),
                areas=tuple(sorted(areas)),
            )
        ]

    def _is_due(self, kind: type, news: object, period: float, now: float) -> bool:
        before, sent = self._sent.get(kind, (None, -math.inf))
        if due := news != before or now - sent >= period:
            self._sent[kind] = news, now
        return due

    def _next_number(self) -> int:
        self._sequence += 1
        return self._sequence
