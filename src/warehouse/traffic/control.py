"""The traffic node without ROS: wishes and the time go in, grants come out."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from warehouse.floor.grid import NOWHERE, Floor
from warehouse.planning.sequences import catalogue_for
from warehouse.protocol import Closures, Controls, Grant, Holding, Tolls, TrafficState, Wish
from warehouse.settings.tree import Settings
from warehouse.traffic.knots import Knot
from warehouse.traffic.roster import Roster
from warehouse.traffic.rounds import Rounds
from warehouse.traffic.tolls import derive_tolls

Notice = Grant | TrafficState | Tolls | Closures
_Numbered = TypeVar("_Numbered", Grant, TrafficState, Closures)

_REPEAT = 0.5
_SETTLE = 1.5
"""Seconds after a start in which robots report their cells, and none are granted."""
_LONGEST_TICK = 1.0


def warm_up(settings: Settings) -> None:
    """Compile all that traffic needs, so that its first rounds are as quick as the rest."""
    floor = Floor(np.ones((2, 2), bool))
    control = TrafficControl(floor, settings, expected=2)
    potentials = (0.0,) * len(catalogue_for(settings.planner, "turns").turn)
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


class TrafficControl:
    """Runs a round of grants each period, and tells robots and the scheduler the outcome."""

    def __init__(
        self,
        floor: Floor,
        settings: Settings,
        file: Path | None = None,
        seed: int = 0,
        expected: int = 0,
    ) -> None:
        """Tolls are derived at once for `expected` robots, and anew if the fleet differs much."""
        self._floor, self._settings, self._seed = floor, settings, seed
        self._roster = Roster(floor, file)
        self._sequences = len(catalogue_for(settings.planner, "turns").turn)
        self._rounds: Rounds | None = None
        self._controls = Controls(-1)
        self._sequence = self._roster.starts << 40
        self._time, self._ticked, self._round = 0.0, math.inf, 0.0
        """Its own time, which never jumps, whether a clock is set or the process is held up."""
        for member in self._roster.members.values():
            member.heard = 0.0
        self._refusals: dict[tuple[str, int], Grant] = {}
        self._told: dict[str, tuple[object, set[int], float]] = {}
        """For each robot: the news of its last grant, the others' cells in it, and its time."""
        self._sent: dict[type, tuple[object, float]] = {}
        self._expected, self._tolled = expected, 0
        self._news = self._tolls()
        self.fault = ""

    def on_wish(self, wish: Wish) -> None:
        if len(wish.potentials) in (0, self._sequences):
            refusal = self._roster.take(wish, self._time)
        else:
            refusal = "its planner.kind or planner.horizon differs from the server's"
        if refusal:
            answer = Grant(
                robot=wish.robot,
                session=wish.session,
                lease=wish.lease,
                sequence=0,
                refusal=refusal,
            )
            self._refusals[wish.robot, wish.session] = answer

    def on_controls(self, controls: Controls) -> None:
        if controls.revision >= self._controls.revision:
            self._controls = controls
            for removal in controls.removed:
                self._roster.remove(removal)

    def tick(self, now: float) -> list[Notice]:
        self._time += min(max(now - self._ticked, 0.0), _LONGEST_TICK)
        self._ticked = now
        if self._time < self._round - 1e-6:
            return []
        self._round = self._time + self._settings.traffic.period
        roster = self._roster
        rooted = self._rooted()
        closed = {cell for cell in self._controls.closed if 0 <= cell < self._floor.size}
        closed.update(cell for name in rooted for cell in roster.queues.held(name))
        if closed:
            roster.replanned |= roster.queues.cut(lambda name, c: name in rooted or c in closed)
        wishes = [m.wish for m in roster.members.values() if m.wish and not m.silent]
        obstacles = {c for wish in wishes for c in wish.obstacles if 0 <= c < self._floor.size}
        if roster.members and self._time >= _SETTLE and not self._controls.paused:
            self._decide(closed | obstacles, rooted)
        held = {name: roster.queues.held(name) for name in roster.members}
        try:
            roster.save(held)
        except OSError as error:
            self.fault = f"no cell is granted, as the grants cannot be stored: {error}"
            return []
        self.fault = ""
        messages, self._news = self._news + self._tolls(), []
        messages += self._grants(held, closed) + self._reports(held, closed, obstacles)
        return messages

    def _rooted(self) -> set[str]:
        """Notice who has fallen silent, and return all that will not move for long."""
        members = self._roster.members
        for member in members.values():
            if not member.silent and self._time - member.heard > self._settings.traffic.silence:
                member.silent, member.absences = True, member.absences + 1
        return {name for name, m in members.items() if m.silent or (m.wish and m.wish.parked)}

    def _decide(self, blocked: set[int], rooted: set[str]) -> None:
        names = list(self._roster.members)
        if not self._rounds or self._rounds.names != names:
            self._rounds = Rounds(self._floor, self._settings, names, self._seed)
        passable = self._floor.passable.copy()
        passable[list(blocked)] = False
        self._rounds.run(self._roster, passable, rooted)

    def _tolls(self) -> list[Notice]:
        robots, planner = max(len(self._roster.members), self._expected), self._settings.planner
        if planner.kind == "paper" or not planner.prior_map:
            return []
        if robots < 2 or self._tolled / 1.5 <= robots <= self._tolled * 1.5:
            return []
        self._tolled = robots
        tolls = derive_tolls(self._floor, robots, True, self._settings.traffic.tolls)
        return [Tolls(tuple(tolls.ravel().tolist()))]

    def _grants(self, held: dict[str, list[int]], closed: set[int]) -> list[Notice]:
        grants, self._refusals = list(self._refusals.values()), {}
        cells = np.array([cell for route in held.values() for cell in route], int)
        firsts = np.array([route[0] for route in held.values()], int)
        (rows, cols), (own_rows, own_cols) = (
            np.divmod(c, self._floor.width) for c in (cells, firsts)
        )
        reach = self._settings.planner.sensing_range + 3
        near = (abs(own_rows[:, None] - rows) <= reach) & (abs(own_cols[:, None] - cols) <= reach)
        for i, (name, member) in enumerate(self._roster.members.items()):
            if member.silent or not member.wish:
                continue
            route = self._roster.queues.routes[name]
            others = set(cells[near[i]].tolist()).difference(held[name])
            hopeless = self._rounds.hopeless.get(name, NOWHERE) if self._rounds else NOWHERE
            end = member.first + len(held[name])
            news = member.lease, end, route[-1], member.heading, member.claims, hopeless
            # Robots that are new nearby must be told of at once, or they would be obstacles.
            told, known, sent = self._told.get(name, (None, set(), -math.inf))
            behind = member.wish.first + len(member.wish.held) < end
            if news == told and others <= known and not behind and not self._is_old(sent):
                continue
            self._told[name] = news, others, self._time
            grants.append(
                Grant(
                    robot=name,
                    session=member.session,
                    lease=member.lease,
                    sequence=0,
                    first=member.first,
                    route=tuple(route),
                    held=len(held[name]),
                    heading=member.heading,
                    others=tuple(others),
                    claims=member.claims,
                    answered=member.answered,
                    hopeless=hopeless,
                    waiting_for=self._waiting_for(name, len(held[name]), closed),
                )
            )
        return [self._numbered(grant) for grant in grants]

    def _waiting_for(self, name: str, held: int, closed: set[int]) -> str:
        queues = self._roster.queues
        if held < len(route := queues.routes[name]):
            return queues.head(route[held])
        if self._controls.paused:
            return "the end of the pause"
        wanted = self._rounds.wanted.get(name, NOWHERE) if self._rounds else NOWHERE
        if wanted == NOWHERE:
            return "closed cells to open" if closed and held == 1 else ""
        return queues.head(wanted) or "a turn at the next cell"

    def _reports(
        self, held: dict[str, list[int]], closed: set[int], obstacles: set[int]
    ) -> list[Notice]:
        messages: list[Notice] = []
        members = self._roster.members
        news = [(name, m.session, m.silent, m.absences) for name, m in members.items()]
        before, sent = self._sent.get(TrafficState, (None, -math.inf))
        if news != before or self._is_old(sent):
            self._sent[TrafficState] = news, self._time
            robots = tuple(
                Holding(
                    robot=name,
                    session=m.session,
                    cells=tuple(held[name]),
                    silent=m.silent,
                    absences=m.absences,
                    claims=m.claims,
                )
                for name, m in members.items()
            )
            messages.append(
                self._numbered(
                    TrafficState(sequence=0, robots=robots, obstacles=tuple(sorted(obstacles)))
                )
            )
        before, sent = self._sent.get(Closures, (None, -math.inf))
        if closed != before or self._is_old(sent + 20 * _REPEAT):
            self._sent[Closures] = closed, self._time
            messages.append(self._numbered(Closures(0, tuple(sorted(closed)))))
        return messages

    def _is_old(self, sent: float) -> bool:
        return self._time - sent >= _REPEAT

    def _numbered(self, message: _Numbered) -> _Numbered:
        self._sequence += 1
        return replace(message, sequence=self._sequence)
