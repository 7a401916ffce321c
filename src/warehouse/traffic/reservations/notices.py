"""What traffic tells the robots and the scheduler, and when it repeats itself."""

import math
from collections.abc import Callable, Mapping, Set
from itertools import chain, pairwise

import numpy as np

from warehouse.compiled import Array, kernel
from warehouse.protocol import (
    Closures,
    Controls,
    DeviceStatus,
    Grant,
    Holding,
    LiftInstruction,
    QueueInstruction,
    ReservationRequest,
    TrafficState,
)
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site
from warehouse.traffic.devices.devices import Devices
from warehouse.traffic.reservations.roster import Roster

_REPEAT = 0.5
_REPEAT_GRANT = 1.0
"""Every request is answered, and a robot repeats its request sooner than this."""
_REPEAT_CLOSURES = 10.0
_NO_INSTRUCTION, _NO_LIFT = QueueInstruction(), LiftInstruction()


@kernel
def _held_round(holders: Array, firsts: Array, reach: int) -> tuple[Array, Array]:
    """The cells that others hold round each robot's first, and where each robot's begin and end."""
    height, width = holders.shape
    cells = np.empty(len(firsts) * (2 * reach + 1) ** 2, np.int32)
    ends, count = np.zeros(len(firsts) + 1, np.int64), 0
    for robot, first in enumerate(firsts):
        row, col = first // width, first % width
        for r in range(max(row - reach, 0), min(row + reach + 1, height)):
            for c in range(max(col - reach, 0), min(col + reach + 1, width)):
                if holders[r, c] not in (-1, robot):
                    cells[count], count = r * width + c, count + 1
        ends[robot + 1] = count
    return cells[:count], ends


class Notices:
    """Builds `Grant`, `TrafficState` and `Closures` messages, on a change and periodically."""

    def __init__(self, site: Site, roster: Roster, sensing_range: int) -> None:
        floor = site.floor
        widest = max((each.shape.overhang(floor.cell_size) for each in site.types), default=0)
        self._roster, self._reach = roster, sensing_range + 3 + 3 * widest
        self._sequence = roster.starts << 40
        self._refusals: dict[tuple[str, int], Grant] = {}
        self._asking: dict[str, None] = {}
        self._told: dict[str, tuple[object, list[int], float]] = {}
        """For each robot: the news of its last grant, the others' cells in it, and its time."""
        self._sent: dict[type, tuple[object, float]] = {}
        self._holders = np.full(floor.free.shape, -1, np.int32)
        """For `_nearby`, which leaves it at -1, so that its work does not grow with the floor."""

    def note(self, request: ReservationRequest) -> None:
        """Those that have waited longest are answered first, as many answers take time."""
        self._asking[request.robot] = None

    def refuse(self, request: ReservationRequest, refusal: str) -> None:
        self._refusals[request.robot, request.session] = Grant(
            robot=request.robot,
            session=request.session,
            lease=request.lease,
            sequence=self._next_number(),
            refusal=refusal,
        )

    def grants(
        self,
        held: Mapping[str, list[int]],
        instructions: Mapping[str, QueueInstruction],
        devices: Devices,
        hopeless: Mapping[str, int],
        waiting_for: Callable[[str], str],
        now: float,
    ) -> list[Grant]:
        grants, self._refusals = list(self._refusals.values()), {}
        nearby, members = self._nearby(held), self._roster.members
        names, self._asking = self._asking | dict.fromkeys(members), {}
        for name in names:
            if not (member := members.get(name)) or member.silent or not member.request:
                continue
            route, others = self._roster.queues.routes[name], nearby[name]
            instruction, end = (
                instructions.get(name, _NO_INSTRUCTION),
                member.first + len(held[name]),
            )
            planned = member.first + len(route), route[-1], member.heading
            lift = devices.lifts.instructions.get(name, _NO_LIFT)
            doors = devices.opened_for(member.request) if member.request.doors else ()
            news = member.lease, member.answered, end, planned, instruction, lift, doors
            # Robots that are new nearby must be told of at once, or they would be obstacles.
            told, known, sent = self._told.get(name, (None, [], -math.inf))
            behind = member.request.first + len(member.request.held) < end
            recent = now - sent < _REPEAT_GRANT
            if news == told and recent and not behind and set(known).issuperset(others):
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
                turn=instruction,
                moves=self._roster.moves(name),
                lift=lift,
                doors=doors,
            )
            grants.append(grant)
        return grants

    def _nearby(self, held: Mapping[str, list[int]]) -> dict[str, list[int]]:
        """For each robot, the cells round it that others hold."""
        routes, holders = held.values(), self._holders
        taken = np.fromiter(chain.from_iterable(routes), np.int64)
        holders.ravel()[taken] = np.repeat(np.arange(len(held)), list(map(len, routes)))
        firsts = np.array([route[0] for route in routes], np.int64)
        cells, ends = (each.tolist() for each in _held_round(holders, firsts, self._reach))
        holders.ravel()[taken] = -1
        return {name: cells[start:end] for name, (start, end) in zip(held, pairwise(ends))}

    def state(
        self,
        held: Mapping[str, list[int]],
        obstacles: Set[int],
        cleared: Set[int],
        controls: tuple[Controls, ...],
        devices: tuple[DeviceStatus, ...],
        now: float,
    ) -> list[TrafficState]:
        members = self._roster.members
        news = [(name, m.session, m.silent, m.absences) for name, m in members.items()]
        if not self._is_due(TrafficState, (news, devices), _REPEAT, now):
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
                controls=controls,
                devices=devices,
            )
        ]

    def closures(self, immobile: Set[int], areas: Set[int], now: float) -> list[Closures]:
        if not self._is_due(Closures, (immobile, areas), _REPEAT_CLOSURES, now):
            return []
        return [
            Closures(
                sequence=self._next_number(),
                cells=tuple(sorted(immobile)),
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
