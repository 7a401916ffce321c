"""Opens a line at each space that several robots want, and closes it when they are gone."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

from warehouse.floor.grid import NOWHERE
from warehouse.floor.site import Site
from warehouse.floor.spaces import Spaces
from warehouse.floor.standing import Standing
from warehouse.protocol import Turn
from warehouse.traffic.turns.line import Line
from warehouse.traffic.turns.visitor import Visitor


class Lines:
    def __init__(self, site: Site) -> None:
        self._site, self._spaces = site, Spaces(site.floor)
        self._standing = Standing(site.floor)
        places = (*site.stations.values(), *site.chargers, *site.parking)
        self._places = {site.floor.index(cell) for cell in places if cell not in site.waiting}
        self._lines: dict[int, Line] = {}
        self._decided: tuple[object, dict[str, Turn], float] = None, {}, 0.0
        self.ahead: dict[str, str] = {}
        """For a robot that waits for its turn: the one that has it, if any."""

    def decide(self, visitors: Sequence[Visitor], taken: Set[int], now: float) -> dict[str, Turn]:
        """What each robot is asked to do. `taken` cells are closed, or hold a rooted robot."""
        before, turns, when = self._decided
        if before != (visitors, taken) or now - when > 1:
            turns = self._decide(visitors, taken, now)
            self._decided = (visitors, taken), turns, now
        return turns

    def _decide(self, visitors: Sequence[Visitor], taken: Set[int], now: float) -> dict[str, Turn]:
        users, former, self._lines = self._users(visitors), self._lines, {}
        for mouth in users:
            line = former.get(mouth) or Line(self._site, self._spaces, self._spaces.of(mouth))
            self._lines[mouth] = line
        gates = {line.space.gate for line in self._lines.values()}
        wanted = self._places | gates | {visitor.target for visitor in visitors}
        wanted |= self._site.no_waiting | {cell for visitor in visitors for cell in visitor.berth}
        turns: dict[str, Turn] = {}
        self.ahead = {}
        for mouth, line in self._lines.items():
            shut = taken | {mouth} if line.space.dead_end else taken
            others = [other for other in self._lines.values() if other is not line]
            spots = {cell for other in others for cell in other.spots.cells}
            for name, turn in line.decide(users[mouth], taken | spots, wanted, now).items():
                turns[name] = self._joined(turns.get(name, Turn()), turn, shut)
                if turn.aside != NOWHERE and line.ahead != name:
                    self.ahead[name] = line.ahead
        return turns

    def _users(self, visitors: Sequence[Visitor]) -> dict[int, list[Visitor]]:
        """For each space that one robot wants and another wants or is in: all those robots."""
        spaces, users = self._spaces, defaultdict(list)
        porches = {
            (name, line.space.porch): mouth
            for mouth, line in self._lines.items()
            for name in line.inside
        }
        wanted = {spaces.mouth(v.target) for v in visitors if v.target != NOWHERE}
        for visitor in visitors:
            mouths = {
                spaces.mouth(visitor.target),
                porches.get((visitor.name, visitor.end), NOWHERE),
            }
            if spaces.way_out(visitor.end):
                mouths.add(spaces.mouth(visitor.end))
            for mouth in mouths & wanted:
                users[mouth].append(visitor)
        # A line stays for its last robot, so that the one before keeps off the place.
        return {m: found for m, found in users.items() if len(found) > 1 or m in self._lines}

    def _joined(self, first: Turn, second: Turn, taken: Set[int]) -> Turn:
        """A robot may have to leave one place, and to wait for another."""
        waiting = second if second.aside != NOWHERE else first
        vacate = max(first.vacate, second.vacate)
        if vacate != NOWHERE and not self._standing.cuts_nothing_off(vacate, taken):
            vacate = NOWHERE  # It may have to come back this way.
        return replace(waiting, vacate=vacate)
