"""Decides in each round which robot goes on, which waits, and which must make way."""

import random
from collections.abc import Mapping, Sequence, Set
from itertools import chain, zip_longest

import numpy as np

from warehouse.compiled import Array
from warehouse.planning.motion_primitives import STILL
from warehouse.protocol import QueueInstruction, ReservationRequest
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.roadmap.roadmap import reaching
from warehouse.traffic.blockers import CLOSED, OBSTACLE
from warehouse.traffic.devices.crossings import crossing
from warehouse.traffic.devices.devices import Devices, Passage
from warehouse.traffic.reservations.roster import Roster
from warehouse.traffic.right_of_way.claimant import Claimant, Waits, lawful_part
from warehouse.traffic.right_of_way.clearing import Clearing
from warehouse.traffic.right_of_way.joint_plan import JointPlan
from warehouse.traffic.right_of_way.shuffling import shuffle

_PASSING = 0.7
"""Seconds for which a robot waits for another to pass by itself."""
_UNDER_WAY = 2.5
"""Seconds after its route has grown, within which a large robot counts as under way."""
_STUCK = 6.0
"""Seconds after which a robot that stands must make way for any, and one that waits goes round."""
_JAMMED = 12.0
"""Seconds after which a way that cannot be cleared is sought by a random search."""
_SENIORITY = 90.0
"""Seconds of waiting that a large robot has ahead of a small one, which evades more easily."""
_RETRY = 1.0
"""Seconds between two tries to clear a robot's way."""
_STRIDE = 1.0
"""Metres that a robot on a lattice is granted in a round, at least."""


class RightOfWay:
    """Grants each move that takes several cells, and moves the robots that stand in its way.

    The robot that has had its goal longest goes first. It is moved only to let out one that it
    shuts in, so it arrives, and then the next one does.
    """

    def __init__(self, floor: Floor, roster: Roster, sequences: Array, devices: Devices) -> None:
        """`sequences` has the moves of each that a small robot ranks, as `MotionPrimitives`."""
        self._devices = devices
        self._crossings: dict[str, list[int]] = {}
        self._passages: dict[str, Passage] = {}
        self._floor, self._roster, self._sequences = floor, roster, sequences
        self._waits: dict[str, Waits] = {}
        self._claimants: dict[str, Claimant] = {}
        self._plan, self._clearing = JointPlan({}, {}, {}), Clearing(set(), {}, set(), set())
        self._closed: Set[int] = set()
        self._queueing: Set[int] = set()
        """The cells on which robots wait for their turn, until they are told others."""
        self._now, self._chance = 0.0, random.Random(0)
        self._shuffled = False
        """A random search has been made in this round, which has time for one."""
        self.waiting_for: dict[str, str] = {}
        self.moved: set[int] = set()
        """The cells from and to which routes were extended in the last round."""
        self.needed: set[int] = set()
        """The cells on which large robots stand or want to drive, where no other should wait."""

    def is_firm(self, name: str) -> bool:
        """PIBT is not to move the robot, since it has the move to its place, or will soon.

        Likewise for one that is to go through a door.
        """
        request, waits = self._roster.members[name].request, self._waits.get(name)
        patient = not waits or self._now - waits.asked < _STUCK
        if name in self._crossings:
            return patient
        if not request or not request.berth or request.hop != NOWHERE:
            return False
        return patient and self._roster.queues.routes[name][-1] == request.target == request.goal

    def grant(
        self,
        immobile: Set[str],
        told: Mapping[str, QueueInstruction],
        barriers: tuple[Set[int], Set[int]],
        now: float,
    ) -> None:
        """One round, before PIBT's. `barriers` has the blocked cells, and the closed ones."""
        self._now, self._closed, self._shuffled = now, barriers[1], False
        self.waiting_for, self.moved, self.needed = {}, set(), set()
        members = self._roster.members
        requests = {n: m.request for n, m in members.items() if m.request and n not in immobile}
        self._find_crossings(requests, told, barriers[0] | barriers[1])
        if not (self._crossings or any(map(self._is_wide, requests, requests.values()))):
            self._waits = {}
            return
        self._survey(requests, told, barriers)
        for name in sorted(self._claimants, key=self._rank):
            claimant = self._claimants[name]
            if self._plan.states[name] != claimant.way[0]:
                continue
            if claimant.berth and claimant.request.hop != NOWHERE:
                self._hop(name, claimant)
            elif len(claimant.way) > 1 or claimant.berth:
                self._advance(name, claimant)
            elif self.needed and claimant.roadmap.on_cells and claimant.request.remaining:
                self._get_past(name, claimant)

    def _find_crossings(
        self,
        requests: Mapping[str, ReservationRequest],
        told: Mapping[str, QueueInstruction],
        shut: Set[int],
    ) -> None:
        roster, self._crossings = self._roster, {}
        for name, request in requests.items() if self._devices.doors.links else ():
            roadmap, state = roster.roadmaps[name], roster.end_state(name)
            heard = name not in told or told[name].aside in (NOWHERE, request.goal)
            if roadmap.on_cells and heard:
                way = crossing(roadmap, request, state, self._sequences, shut)
                self._crossings |= {name: way} if way else {}

    def _is_wide(self, name: str, request: ReservationRequest) -> bool:
        if not self._roster.roadmaps[name].on_cells:
            return True
        return bool(request.berth) and request.origin in (request.target, request.hop)

    def _survey(
        self,
        requests: Mapping[str, ReservationRequest],
        told: Mapping[str, QueueInstruction],
        barriers: tuple[Set[int], Set[int]],
    ) -> None:
        roster, former, self._waits, self._claimants = self._roster, self._waits, {}, {}
        owners = {cell: name for name in roster.members for cell in roster.queues.stand(name)}
        states = {name: roster.end_state(name) for name in requests}
        self._plan, goals = JointPlan(roster.roadmaps, states, owners), {}
        for name, request in requests.items():
            roadmap, state = roster.roadmaps[name], states[name]
            waits = former.get(name) or Waits(request.goal, self._now, state, self._now)
            way = lawful_part(roadmap, request.way, state) if request.way else [state]
            aside = told[name].aside if name in told else NOWHERE
            berth = self._berth(name, request, roadmap.node(way[-1])) if aside == NOWHERE else ()
            asks = (bool(berth) and len(way) == 1) or name in self._crossings
            way = self._crossings.get(name, way)
            waits.note(request.goal, state, asks, self._now)
            self._waits[name] = waits
            self.needed |= waits.wanted
            arrived = request.working and roadmap.node(state) == request.target == request.goal
            if (request.potentials or request.way) and (berth or not arrived):
                self._claimants[name] = Claimant(request, roadmap, waits, way, berth)
            if roadmap.is_usable(request.goal):
                goals[name] = roadmap.state(request.goal, 0)
            if not roadmap.on_cells:
                self.needed.update(self._plan.stand(name), berth, *self._plan.sweeps(name, way))
        doorways = self._devices.doors.doorway_cells
        self._clearing = Clearing(self._claimants.keys(), goals, *barriers, doorways)
        self._queueing = {
            each.aside
            for name, each in told.items()
            if name not in requests and owners.get(each.aside) == name
        }

    def _berth(self, name: str, request: ReservationRequest, node: int) -> tuple[int, ...]:
        """The cells that it asks for, if the move to its place begins on this node."""
        start = request.target if request.hop == NOWHERE else request.hop
        valid = request.berth and all(0 <= cell < self._floor.size for cell in request.berth)
        if not (valid and node == start and request.goal == request.target):
            return ()
        usable = self._roster.roadmaps[name].is_usable(request.target)
        if not usable or self._roster.has_just_got(name, request.berth):
            return ()
        passage = self._passages[name] = self._devices.passage(name, request)
        if passage.refusal:
            self.waiting_for[name] = passage.refusal
        return () if passage.refusal else request.berth

    def _rank(self, name: str) -> tuple[bool, float]:
        """Lower goes first."""
        claimant = self._claimants[name]
        large = not claimant.roadmap.on_cells
        return not (large and claimant.is_hemmed_in), claimant.waits.aimed - _SENIORITY * large

    def _hop(self, name: str, claimant: Claimant) -> None:
        """The lanes lead there too, so it is granted only if it costs nobody anything."""
        target, queues = claimant.request.target, self._roster.queues
        cells = *claimant.berth, *claimant.roadmap.stand(target)
        free = all(other == name for cell in cells for other in queues.queue(cell))
        doors = self._devices.short_cut((*cells, *self._plan.stand(name)))
        if free and doors is not None and self._clearing.shut(self._plan, name).isdisjoint(cells):
            self.moved.update(self._plan.stand(name), cells)
            self._plan.put(name, claimant.roadmap.state(target, claimant.way[0] & 3))
            self._roster.add_move(name, self._plan.states[name], claimant.berth, doors=doors)

    def _advance(self, name: str, claimant: Claimant) -> None:
        """Grant the next moves of a robot's way, and at its end the move to its place."""
        plan, way = self._plan, claimant.way
        if len(way) > 1 and len(self._roster.queues.routes[name]) > claimant.request.lookahead:
            return
        sweeps = [[], *plan.sweeps(name, way)]
        sweeps[-1] = [*sweeps[-1], *claimant.berth]
        first = claimant.moves_within(_STRIDE)
        horizon = claimant.horizon(first)
        ahead, shut = list(chain(*sweeps[: horizon + 1])), self._clearing.shut(plan, name)
        others = list(dict.fromkeys(plan.owners.get(cell, name) for cell in ahead))
        others = [other for other in others if other != name]
        cause = next((other for other in others if other not in self._claimants), "")
        if barred := shut & set(ahead):
            held = (self._roster.queues.holder(cell) for cell in barred)
            cause = cause or (CLOSED if barred & self._closed else max(held) or OBSTACLE)
        if cause:
            self.waiting_for[name] = cause
            self._go_round(name, claimant, sweeps, horizon)
            return
        staying = [other for other in others if not self._is_leaving(other, name, ahead)]
        if not staying and not plan.in_way(name, chain(*sweeps[: first + 1])):
            plan.drive(name, way[: first + 1])
        elif not (
            all(self._may_move(other, name) for other in others)
            and self._make_way(name, way, horizon, claimant.berth)
        ):
            self.waiting_for[name] = (staying or others)[0]
            return
        self._commit()
        if claimant.berth and plan.states[name] == way[-1]:
            doors, ride, _ = self._passages[name]
            self._roster.add_move(name, way[-1], claimant.berth, doors=doors, ride=ride)

    def _is_leaving(self, other: str, name: str, ahead: Sequence[int]) -> bool:
        """A robot that stands farther along another's way will be gone in time, and stay so."""
        claimant, plan = self._claimants[other], self._plan
        if claimant.is_idle or self._now - claimant.waits.moved > _UNDER_WAY:
            return False
        if claimant.roadmap.on_cells:
            return claimant.request.goal not in ahead
        oncoming = not set(plan.stand(name)).isdisjoint(chain(*plan.sweeps(other, claimant.way)))
        last = claimant.way[-1]
        return not oncoming and set(claimant.roadmap.sweep(last, last)).isdisjoint(ahead)

    def _may_move(self, other: str, name: str) -> bool:
        """Whether one robot must make way for another now."""
        yielding, asking = self._claimants[other], self._claimants[name]
        stood = self._now - yielding.waits.moved
        if yielding.is_idle or (stood > _STUCK and self._now - asking.waits.moved > _STUCK):
            return True
        if not yielding.roadmap.on_cells:
            return stood > _PASSING and self._rank(name) < self._rank(other)
        if asking.roadmap.on_cells:
            return (
                self._now - asking.waits.asked > _PASSING
                and asking.waits.asked <= yielding.waits.asked
            )
        return self._rank(name) < self._rank(other)

    def _make_way(self, name: str, way: Sequence[int], least: int, berth: Sequence[int]) -> bool:
        waits = self._waits[name]
        if self._now - waits.failed < _RETRY:
            return False
        if self._clearing.make_way(self._plan, name, way, least, berth):
            return True
        jammed = self._now - max(waits.moved, waits.aimed) > _JAMMED and not self._shuffled
        self._shuffled |= jammed
        if jammed and shuffle(self._clearing, self._plan, name, way, berth, self._chance):
            return True
        wanted: set[int] = set()
        if self._queueing:
            trial = self._plan.without(self._queueing)
            self._clearing.without(self._queueing).make_way(trial, name, way, least, berth)
            wanted = trial.swept()
        waits.note_failure(self._now, wanted)
        return False

    def _go_round(
        self, name: str, claimant: Claimant, sweeps: list[list[int]], beyond: int
    ) -> None:
        """Rejoin its way behind what cannot move, if that takes no longer than it has waited."""
        waits, plan, way = claimant.waits, self._plan, claimant.way
        waited = self._now - max(waits.moved, waits.aimed)
        if waited < _STUCK or self._now - waits.failed < _RETRY:
            return
        shut = self._clearing.shut(plan, name)
        fixed = {cell for cell, owner in plan.owners.items() if owner not in self._claimants} | shut
        last = max(n for n in range(beyond + 1) if not fixed.isdisjoint(sweeps[n]))
        onward = [n for n in range(last + 1, len(way)) if fixed.isdisjoint(sweeps[n])]
        aim = reaching([way[n] for n in onward], longest=waited + 6 * claimant.roadmap.gait.turn)
        detour = self._clearing.search(plan, name, aim) if onward else []
        if detour and self._make_way(name, detour, len(detour) - 1, ()):
            self._commit()
        else:
            waits.note_failure(self._now)

    def _get_past(self, name: str, claimant: Claimant) -> None:
        """Take a small robot round a large one that stands in its way, or have that one move."""
        plan, request, waits = self._plan, claimant.request, claimant.waits
        if not (other := self._large_in_way(name, request, claimant.way[0])):
            return
        self.waiting_for[name] = other
        stood = self._now - self._waits[other].moved if other in self._waits else _STUCK
        hungry = len(self._roster.queues.routes[name]) <= request.lookahead
        if not hungry or stood < _PASSING or self._now - waits.failed < _RETRY:
            return
        large = [
            each for each, claimant in self._claimants.items() if not claimant.roadmap.on_cells
        ]
        firm = [each for each in large if not self._may_move(each, name)]
        aim = reaching([claimant.roadmap.state(request.goal, heading) for heading in range(4)])
        way = self._clearing.search(plan, name, aim, firm)
        stand = self._roster.queues.stand(other)
        gaps = [min(self._floor.apart(state >> 2, cell) for cell in stand) for state in way]
        past = max((number for number, gap in enumerate(gaps) if gap <= 1), default=1)
        if len(way) > 1 and self._make_way(name, way, past, ()):
            self._commit()
        else:
            waits.note_failure(self._now)

    def _large_in_way(self, name: str, request: ReservationRequest, state: int) -> str:
        """The first robot on a lattice that stands on a small robot's best sequence."""
        cell = state >> 2
        if request.origin != cell or not self._roster.roadmaps[name].is_usable(request.goal):
            return ""
        for move in self._sequences[request.heading % 4, np.argmin(request.potentials)].tolist():
            cell = cell if move == STILL else int(self._floor.neighbours[cell, move])
            other = self._plan.owners.get(cell, name)
            if len(self._roster.queues.stand(other)) > 1 and other in self._plan.states:
                return other
        return ""

    def _commit(self) -> None:
        """Extend the routes by the plan's moves. A small robot turns without asking."""
        plan, roster = self._plan, self._roster
        moves = [
            m
            for m in plan.moves
            if m.start >> 2 != m.end >> 2 or not plan.roadmaps[m.robot].on_cells
        ]
        for (robot, start, end), after in zip_longest(moves, moves[1:]):
            roadmap, goes_on = plan.roadmaps[robot], after is not None and after.robot == robot
            self.moved.update(sweep := roadmap.sweep(start, end))
            self.waiting_for.pop(robot, None)
            self._waits[robot].note(self._waits[robot].goal, end, False, self._now)
            if not roadmap.on_cells:
                roster.add_move(robot, end, sweep, goes_on)
            else:
                ahead = self._floor.neighbours[start >> 2].tolist().index(end >> 2)
                roster.step(robot, end >> 2, ahead, goes_on)
        plan.adopt(JointPlan(plan.roadmaps, plan.states, plan.owners))
