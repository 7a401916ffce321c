"""Grants the cells that a robot overlaps at its exact place, and has others clear them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field

from warehouse.protocol import QueueInstruction, ReservationRequest
from warehouse.site.grid.distances import distances_from, nearest_first
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.grid.standing import Standing
from warehouse.site.site import Site
from warehouse.traffic.blockers import CLOSED, OBSTACLE
from warehouse.traffic.reservations.roster import Roster, RosterMember

_PASSING = 0.7
"""Seconds after which a robot in the way is asked aside."""
_FIRM = 6.0
"""Seconds for which a robot that waits for its berth does not give way itself."""
_LOOKED_AT = 200


@dataclass
class _Waiting:
    cells: tuple[int, ...]
    since: float
    asked: dict[str, int] = field(default_factory=dict)
    """Where each robot that was in the way is to wait."""

    def forget_taken(self, taken: Set[int], routes: Mapping[str, Sequence[int]]) -> None:
        """A robot whose place aside has gone to another is to be asked anew."""
        self.asked = {
            other: aside
            for other, aside in self.asked.items()
            if aside not in taken or aside in routes.get(other, ())
        }


class Berths:
    """Grants the cells that a robot overlaps at its exact place, and has other robots clear them.

    They are granted all at once, so a robot never keeps some while it waits for the rest. The
    longest wait goes first.
    """

    def __init__(self, site: Site, roster: Roster) -> None:
        self._site, self._floor, self._roster = site, site.floor, roster
        self._standing = Standing(site.floor)
        self._waiting: dict[str, _Waiting] = {}
        self.waiting_for: dict[str, str] = {}
        self.asked_by: dict[str, str] = {}
        """For a robot that has been asked aside: the one whose berth it clears."""

    def _asks(self, name: str, member: RosterMember) -> ReservationRequest | None:
        """Its route ends on its target, and it has heard of any earlier loop."""
        request = member.request
        if member.silent or not request or not request.berth or request.goal != request.target:
            return None
        heard = not member.loop or request.first + len(request.held) > member.loop[1]
        valid = all(0 <= cell < self._floor.size for cell in request.berth)
        return (
            request
            if heard and valid and self._roster.queues.routes[name][-1] == request.target
            else None
        )

    def grant(self, closed: Set[int], obstacles: Set[int], now: float) -> None:
        """After each round. No berth is granted that overlaps a closed cell or an obstacle."""
        roster, queues = self._roster, self._roster.queues
        requests = {n: request for n, m in roster.members.items() if (request := self._asks(n, m))}
        kept = {n: r for n, r in self._waiting.items() if self._still_wants(n, r)}
        self._waiting = kept | {
            n: _Waiting(w.berth, now) for n, w in requests.items() if n not in kept
        }
        self.waiting_for = {}
        for name in [name for name in self._waiting if name in requests]:
            route, cells = queues.routes[name], requests[name].berth
            others = [other for cell in cells for other in queues.queue(cell) if other != name]
            shut = {CLOSED: closed, OBSTACLE: obstacles}
            if causes := [words for words in shut if not shut[words].isdisjoint(cells)] + others:
                self.waiting_for[name] = causes[0]
            elif len(queues.held(name)) == len(route):
                roster.add_loop(name, cells)
                del self._waiting[name]

    def _still_wants(self, name: str, waiting: _Waiting) -> bool:
        member = self._roster.members.get(name)
        return bool(
            member
            and not member.silent
            and member.request
            and member.request.berth == waiting.cells
        )

    def is_firm(self, name: str, now: float) -> bool:
        """The robot is not to be moved: it has its berth, or will soon."""
        member, waiting = self._roster.members[name], self._waiting.get(name)
        request, end = member.request, self._roster.queues.routes[name][-1]
        if not request or not request.berth or not end == request.target == request.goal:
            return False
        return waiting is None or now - waiting.since < _FIRM

    def instructions(
        self, immobile: Set[str], taken: Set[int], now: float
    ) -> dict[str, QueueInstruction]:
        """Ask those aside that stand on a berth which another has waited for longer."""
        members, routes = self._roster.members, self._roster.queues.routes
        instructions: dict[str, QueueInstruction] = {}
        self.asked_by = {}
        for name, waiting in self._waiting.items():
            request = members[name].request if name in members else None
            if not request or name in instructions or now - waiting.since < _PASSING:
                continue
            if request.goal != request.target:  # Sent aside itself, it frees those that it asked.
                waiting.asked.clear()
            waiting.forget_taken(taken, routes)
            for other, route in routes.items() if routes[name][-1] == request.target else ():
                in_way = other != name and other not in immobile and route[-1] in waiting.cells
                if in_way and other not in waiting.asked:
                    others = taken | set(waiting.asked.values())
                    if (aside := self._aside(route[-1], request, others)) != NOWHERE:
                        waiting.asked[other] = aside
            for other, aside in waiting.asked.items():
                if other in members and (own := members[other].request):
                    self.asked_by.setdefault(other, name)
                    place = self._site.name(self._floor.cell(request.target))
                    instructions.setdefault(
                        other, QueueInstruction(target=own.target, aside=aside, place=place)
                    )
        return instructions

    def _aside(self, start: int, request: ReservationRequest, taken: Set[int]) -> int:
        """The nearest cell on its own side, or else one that leaves the way to the berth free."""
        floor = self._floor
        unwanted = {*request.berth, request.target} | taken | self._site.no_waiting
        for own_side in (True, False):
            passable = floor.passable.copy()
            passable[list(taken)], passable[request.target] = False, not own_side
            for cell in nearest_first(
                distances_from(floor.neighbours, passable, start), _LOOKED_AT
            ):
                if cell not in unwanted and (
                    own_side or self._standing.cuts_nothing_off(cell, taken)
                ):
                    return cell
        return NOWHERE
