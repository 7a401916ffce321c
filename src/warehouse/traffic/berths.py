"""Grants the cells that a robot overlaps at its exact place, and has others clear them."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field

from warehouse.floor.distances import distances_from, nearest_first
from warehouse.floor.grid import NOWHERE
from warehouse.floor.site import Site
from warehouse.floor.standing import Standing
from warehouse.protocol import Turn, Wish
from warehouse.traffic.blockers import CLOSED, OBSTACLE
from warehouse.traffic.roster import Member, Roster

_PASSING = 0.7
"""Seconds after which a robot in the way is asked aside."""
_FIRM = 6.0
"""Seconds for which a robot that waits for its berth does not give way itself."""
_LOOKED_AT = 200


@dataclass
class _Request:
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
    """A berth's cells are granted all at once, and only if they can be held at once.

    So a robot never keeps some while it waits for the rest. The oldest request goes first.
    """

    def __init__(self, site: Site, roster: Roster) -> None:
        self._site, self._floor, self._roster = site, site.floor, roster
        self._standing = Standing(site.floor)
        self._requests: dict[str, _Request] = {}
        self.waiting_for: dict[str, str] = {}
        self.asked_by: dict[str, str] = {}
        """For a robot that has been asked aside: the one whose berth it clears."""

    def _asks(self, name: str, member: Member) -> Wish | None:
        """Its route ends on its target, and it has heard of any earlier loop."""
        wish = member.wish
        if member.silent or not wish or not wish.berth or wish.goal != wish.target:
            return None
        heard = not member.loop or wish.first + len(wish.held) > member.loop[1]
        valid = all(0 <= cell < self._floor.size for cell in wish.berth)
        return (
            wish
            if heard and valid and self._roster.queues.routes[name][-1] == wish.target
            else None
        )

    def grant(self, closed: Set[int], obstacles: Set[int], now: float) -> None:
        """After each round. No berth is granted that overlaps a closed cell or an obstacle."""
        roster, queues = self._roster, self._roster.queues
        wishes = {n: wish for n, m in roster.members.items() if (wish := self._asks(n, m))}
        kept = {n: r for n, r in self._requests.items() if self._still_wants(n, r)}
        self._requests = kept | {
            n: _Request(w.berth, now) for n, w in wishes.items() if n not in kept
        }
        self.waiting_for = {}
        for name in [name for name in self._requests if name in wishes]:
            route, cells = queues.routes[name], wishes[name].berth
            others = [other for cell in cells for other in queues.queue(cell) if other != name]
            shut = {CLOSED: closed, OBSTACLE: obstacles}
            if causes := [words for words in shut if not shut[words].isdisjoint(cells)] + others:
                self.waiting_for[name] = causes[0]
            elif len(queues.held(name)) == len(route):
                roster.add_loop(name, cells)
                del self._requests[name]

    def _still_wants(self, name: str, request: _Request) -> bool:
        member = self._roster.members.get(name)
        return bool(
            member and not member.silent and member.wish and member.wish.berth == request.cells
        )

    def is_firm(self, name: str, now: float) -> bool:
        """The robot is not to be moved: it has its berth, or will soon."""
        member, request = self._roster.members[name], self._requests.get(name)
        wish, end = member.wish, self._roster.queues.routes[name][-1]
        if not wish or not wish.berth or not end == wish.target == wish.goal:
            return False
        return request is None or now - request.since < _FIRM

    def turns(self, rooted: Set[str], taken: Set[int], now: float) -> dict[str, Turn]:
        """Ask those aside that stand on a berth which another has waited for longer."""
        members, routes = self._roster.members, self._roster.queues.routes
        turns: dict[str, Turn] = {}
        self.asked_by = {}
        for name, request in self._requests.items():
            wish = members[name].wish if name in members else None
            if not wish or name in turns or now - request.since < _PASSING:
                continue
            if wish.goal != wish.target:  # It has been sent aside itself, and frees those it asked.
                request.asked.clear()
            request.forget_taken(taken, routes)
            for other, route in routes.items() if routes[name][-1] == wish.target else ():
                in_way = other != name and other not in rooted and route[-1] in request.cells
                if in_way and other not in request.asked:
                    others = taken | set(request.asked.values())
                    if (aside := self._aside(route[-1], wish, others)) != NOWHERE:
                        request.asked[other] = aside
            for other, aside in request.asked.items():
                if other in members and (own := members[other].wish):
                    self.asked_by.setdefault(other, name)
                    place = self._site.name(self._floor.cell(wish.target))
                    turns.setdefault(other, Turn(target=own.target, aside=aside, place=place))
        return turns

    def _aside(self, start: int, wish: Wish, taken: Set[int]) -> int:
        """The nearest cell on its own side, or else one that leaves the way to the berth free."""
        floor, unwanted = self._floor, {*wish.berth, wish.target} | taken | self._site.no_waiting
        for own_side in (True, False):
            passable = floor.passable.copy()
            passable[list(taken)], passable[wish.target] = False, not own_side
            for cell in nearest_first(
                distances_from(floor.neighbours, passable, start), _LOOKED_AT
            ):
                if cell not in unwanted and (
                    own_side or self._standing.cuts_nothing_off(cell, taken)
                ):
                    return cell
        return NOWHERE
