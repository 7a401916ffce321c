"""The traffic node without ROS: wishes and the time go in, grants come out."""

import math
from pathlib import Path

import numpy as np

from warehouse.floor.grid import NOWHERE, Floor
from warehouse.floor.packing import digest
from warehouse.floor.site import Site
from warehouse.planning.sequences import catalogue_for
from warehouse.protocol import Closures, Controls, Grant, Tolls, TrafficState, Turn, Wish
from warehouse.protocol.kept_controls import read_controls
from warehouse.settings.tree import Settings
from warehouse.traffic.berths import Berths
from warehouse.traffic.blockers import OBSTACLE, Blockers
from warehouse.traffic.knots import Knot
from warehouse.traffic.notices import Notices
from warehouse.traffic.pricing import Pricing
from warehouse.traffic.roster import Roster
from warehouse.traffic.rounds import Rounds
from warehouse.traffic.turns import Lines, Visitor

Notice = Grant | TrafficState | Tolls | Closures

_SETTLE = 1.5
"""Seconds after a start in which robots report their cells, and none are granted."""
_UNKNOWN = Controls(-1, paused=True)
_LONGEST_TICK = 1.0
_JITTER = 0.04
"""Seconds. A tick that comes this much early has its round, which else would be a tick late."""


def warm_up(settings: Settings) -> None:
    """Compile all that traffic needs, so that its first rounds are as quick as the rest."""
    floor = Floor(np.ones((2, 2), bool))
    control = TrafficControl(Site(floor, floor), settings, expected=2)
    control.on_controls(Controls(1))
    potentials = (0.0,) * len(catalogue_for(settings.planner, "arcs").turn)
    control.on_wish(
        Wish(
            robot="a",
            session=1,
            sequence=1,
            lease=1,
            first=0,
            held=(0,),
            origin=0,
            heading=0,
            potentials=potentials,
            goal=3,
            stalled=10**6,
        )
    )
    for tick in range(3):
        control.tick(tick * _LONGEST_TICK)
    Knot(floor.neighbours, np.arange(4) == 0).escort(0, 3, [0] * 4)


def _is_cut_off(wish: Wish) -> bool:
    """A robot that knows no way ranks its moves like an idle one."""
    return bool(wish.potentials) and not wish.remaining and wish.origin != wish.goal


class TrafficControl:
    """Runs a round of grants each period, and tells robots and the scheduler the outcome."""

    def __init__(
        self,
        site: Site,
        settings: Settings,
        file: Path | None = None,
        seed: int = 0,
        expected: int = 0,
    ) -> None:
        """Tolls are derived at once for `expected` robots.

        No cell is granted until the operator's commands are known: from the scheduler, or from
        what it has kept beside the `file`.
        """
        floor = site.floor
        self._site, self._floor, self._settings, self._seed = site, floor, settings, seed
        self._roster = Roster(site, file)
        self._sequences = len(catalogue_for(settings.planner, "arcs").turn)
        self._rounds: Rounds | None = None
        self._controls = _UNKNOWN
        self._outdated = False
        """The scheduler's last orders were older than those in force: it has lost some."""
        self._fenced: set[int] = set()
        """The cells that the operator has closed."""
        self._lines, self._berths = Lines(site), Berths(site, self._roster)
        self._blockers = Blockers(site)
        self._notices = Notices(floor, self._roster, settings.planner.sensing_range)
        self._time, self._ticked, self._round = 0.0, math.inf, 0.0
        """Its own time, which never jumps, whether a clock is set or the process is held up."""
        self._pricing = Pricing(floor, settings, expected)
        self._news = self._pricing.news(len(self._roster.members))
        self.fault = ""
        if file and (kept := read_controls(file.parent, digest(site))):
            self.on_controls(kept)

    def on_wish(self, wish: Wish) -> None:
        if len(wish.potentials) in (0, self._sequences):
            refusal = self._roster.take(wish, self._time)
        else:
            refusal = "its planner.kind or planner.horizon differs from the server's"
        if refusal:
            self._notices.refuse(wish, refusal)
        else:
            self._notices.note(wish)

    def on_controls(self, controls: Controls) -> None:
        self._outdated = controls.revision < self._controls.revision
        if not self._outdated:
            self._controls = controls
            for removal in controls.removed:
                self._roster.remove(removal)

    def tick(self, now: float) -> list[Notice]:
        self._time += min(max(now - self._ticked, 0.0), _LONGEST_TICK)
        self._ticked = now
        if self._time < self._round - _JITTER:
            return []
        self._round = self._time + self._settings.traffic.period
        roster, notices, time = self._roster, self._notices, self._time
        rooted = self._rooted()
        standing = {cell: name for name in rooted for cell in roster.queues.held(name)}
        self._cut_routes(rooted, occupied := set(standing))
        self._blockers.update(standing, self._fenced)
        wishes = [m.wish for m in roster.members.values() if m.wish and not m.silent]
        obstacles = {c for wish in wishes for c in wish.obstacles if 0 <= c < self._floor.size}
        turns = self._lines.decide(self._visitors(), occupied | self._fenced | obstacles, time)
        turns |= self._berths.turns(rooted, occupied | self._fenced | obstacles, time)
        if roster.members and time >= _SETTLE and not self._controls.paused:
            self._decide(occupied | obstacles, rooted, turns)
            self._berths.grant(
                self._fenced, {c for c in obstacles if self._floor.passable[c]}, time
            )
        held = {name: roster.queues.held(name) for name in roster.members}
        try:
            roster.save(held)
        except OSError as error:
            self.fault = f"no cell is granted, as the grants cannot be stored: {error}"
            return []
        self.fault = ""

        def waiting_for(name: str) -> str:
            return self._waiting_for(name, len(held[name]), turns.get(name), obstacles)

        hopeless = self._rounds.hopeless if self._rounds else {}
        messages: list[Notice]
        messages, self._news = [*self._news, *self._pricing.news(len(held))], []
        messages += notices.closures(occupied, self._fenced, time)
        messages += notices.grants(held, turns, hopeless, waiting_for, time)
        cleared, newer = {c for w in wishes for c in w.cleared}, (self._controls,) * self._outdated
        messages += notices.state(held, obstacles, cleared, newer, time)
        return messages

    def _cut_routes(self, rooted: set[str], occupied: set[int]) -> None:
        """End the routes of rooted robots, and those that lead to one or into a new closed area."""
        fenced = {cell for cell in self._controls.closed if 0 <= cell < self._floor.size}
        shut, self._fenced = occupied | (fenced - self._fenced), fenced
        queues = self._roster.queues
        if any(len(route) > 1 and not shut.isdisjoint(route) for route in queues.routes.values()):
            self._roster.cut_routes(lambda name, cell: name in rooted or cell in shut)

    def _visitors(self) -> list[Visitor]:
        visitors = []
        for name, member in self._roster.members.items():
            wish, route = member.wish, self._roster.queues.routes[name]
            if member.silent or not wish or (wish.parked and wish.target == NOWHERE):
                continue
            target = wish.target if 0 <= wish.target < self._floor.size else NOWHERE
            visitor = Visitor(
                name=name,
                end=route[-1],
                heading=member.heading,
                target=target,
                working=wish.working,
                arrived=target in route if wish.working and not wish.berth else target == route[-1],
                berth=wish.berth,
                parked=wish.parked,
                cut_off=_is_cut_off(wish),
            )
            visitors.append(visitor)
        return visitors

    def _rooted(self) -> set[str]:
        """Notice who has fallen silent, and return all that will not move for long."""
        members = self._roster.members
        self._roster.note_silence(self._settings.traffic.silence, self._time)
        return {name for name, m in members.items() if m.silent or (m.wish and m.wish.parked)}

    def _decide(self, blocked: set[int], rooted: set[str], turns: dict[str, Turn]) -> None:
        names = list(self._roster.members)
        if not self._rounds or self._rounds.names != names:
            self._rounds = Rounds(self._site, self._settings, names, self._seed)
        passable = self._floor.passable.copy()
        passable[list(blocked)] = False
        fenced = np.zeros_like(passable)
        fenced[list(self._fenced)] = True
        firm = {name for name in names if name not in turns or turns[name].aside == NOWHERE}
        firm = {name for name in firm if self._berths.is_firm(name, self._time)}
        self._pricing.observe(
            *self._rounds.run(self._roster, passable, fenced, rooted, turns, firm)
        )

    def _waiting_for(self, name: str, held: int, turn: Turn | None, obstacles: set[int]) -> str:
        """What keeps a robot from going on beyond its held cells: a robot's name, or words."""
        queues, wish = self._roster.queues, self._roster.members[name].wish
        if held < len(route := queues.routes[name]):
            return queues.head(route[held])
        if self._controls is _UNKNOWN:
            return "the scheduler to tell traffic the operator's commands"
        if self._controls.paused:
            return "the end of the pause"
        if not wish or not 0 <= wish.goal < self._floor.size:
            return ""
        if turn and turn.aside == route[-1] and 0 <= wish.target < self._floor.size:
            ahead = self._berths.asked_by.get(name) or self._lines.ahead.get(name)
            cut = ahead or self._blockers.between(name, route[-1], wish.target)
            return cut or (OBSTACLE if wish.target in obstacles else queues.head(wish.target))
        if name in self._berths.waiting_for:
            return self._berths.waiting_for[name]
        shut = (
            wish.goal in self._fenced or wish.goal in obstacles or self._blockers.is_on(wish.goal)
        )
        if _is_cut_off(wish) or (shut and wish.goal != route[-1]):
            return self._blockers.between(name, route[-1], wish.goal) or OBSTACLE
        wanted = self._rounds.wanted.get(name, NOWHERE) if self._rounds else NOWHERE
        return "" if wanted == NOWHERE else queues.head(wanted) or "a turn at the next cell"
