"""The traffic node without ROS: requests and the time go in, grants come out."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from warehouse.planning.motion_primitives import primitives_for
from warehouse.protocol import (
    Closures,
    Controls,
    DeviceRequest,
    DeviceState,
    EdgeWeights,
    Grant,
    QueueInstruction,
    ReservationRequest,
    TrafficState,
)
from warehouse.protocol.kept_controls import read_controls
from warehouse.settings.hardware import BaseSettings
from warehouse.settings.robot_type import RobotType
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE, Floor
from warehouse.site.packing import digest
from warehouse.site.roadmap.choice import grid_roadmap, roadmap_of
from warehouse.site.roadmap.keep_clear import cells_kept_clear
from warehouse.site.roadmap.roadmap import reaching
from warehouse.site.site import Site
from warehouse.traffic.blockers import CLOSED, OBSTACLE, Blockers
from warehouse.traffic.devices.devices import Devices
from warehouse.traffic.guidance.updates import GuidanceUpdates
from warehouse.traffic.queues import StationQueues, Visitor
from warehouse.traffic.recovery.pebble_motion import PebbleGraph
from warehouse.traffic.reservations.notices import Notices
from warehouse.traffic.reservations.roster import Roster
from warehouse.traffic.reservations.rounds import GrantRounds
from warehouse.traffic.right_of_way.claimant import lawful_part
from warehouse.traffic.right_of_way.rules import RightOfWay
from warehouse.traffic.right_of_way.strides import grant_strides

Notice = Grant | TrafficState | EdgeWeights | Closures | DeviceRequest

_SETTLE = 1.5
"""Seconds after a start in which robots report their cells, and none are granted."""
_UNKNOWN = Controls(-1, paused=True)
_LONGEST_TICK = 1.0
_JITTER = 0.04
"""Seconds. A tick that comes this much early has its round, which else would be a tick late."""


def warm_up(settings: Settings) -> None:
    """Compile all that traffic needs, so that its first rounds are as quick as the rest."""
    floor = Floor(np.ones((2, 2), bool))
    site, settings = Site(floor, floor), replace(settings, base=BaseSettings(cell_size=1.0))
    control = TrafficControl(site, settings, expected=2)
    roadmap = roadmap_of(site, RobotType.of(settings))
    roadmap.sweep(*lawful_part(roadmap, (0, 4), 0))
    roadmap.way(0, roadmap.tolls(), reaching([4]))
    control.on_controls(Controls(1))
    potentials = (0.0,) * len(primitives_for(settings.planner, "arcs").turn)
    control.on_request(
        ReservationRequest(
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
    PebbleGraph(floor.neighbours, np.arange(4) == 0).plan_moves(0, 3, [0] * 4)


def _is_cut_off(request: ReservationRequest) -> bool:
    """A robot that knows no way ranks its moves like an idle one."""
    return bool(request.potentials) and not request.remaining and request.origin != request.goal


class TrafficControl:
    """Takes the robots' reservation requests, and answers with a round of grants each period.

    It is the whole traffic node without ROS.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        file: Path | None = None,
        seed: int = 0,
        expected: int = 0,
    ) -> None:
        """Edge weights are derived at once for `expected` robots.

        No cell is granted until the operator's commands are known: from the scheduler, or from
        what it has kept beside the `file`.
        """
        floor = site.floor
        self._site, self._floor, self._settings, self._seed = site, floor, settings, seed
        self._roster = Roster(site, RobotType.of(settings), file)
        primitives = primitives_for(settings.planner, "arcs")
        self._sequences = len(primitives.turn)
        self._rounds: GrantRounds | None = None
        self._controls = _UNKNOWN
        self._outdated = False
        """The scheduler's last commands were older than those in force: it has lost some."""
        self._fenced: set[int] = set()
        """The cells that the operator has closed, and those of doors that have failed."""
        grid = grid_roadmap(site, RobotType.of(settings))
        self._devices = Devices(grid, self._roster, settings.traffic.silence)
        self._station_queues = StationQueues(site, cells_kept_clear(grid))
        self._right_of_way = RightOfWay(floor, self._roster, primitives.moves, self._devices)
        self._blockers = Blockers(site)
        self._notices = Notices(site, self._roster, settings.planner.sensing_range)
        self._time, self._ticked, self._round = 0.0, math.inf, 0.0
        """Its own time, which never jumps, whether a clock is set or the process is held up."""
        self._guidance = GuidanceUpdates(floor, settings, expected)
        self._news = self._guidance.news(len(self._roster.members))
        self.fault = ""
        if file and (kept := read_controls(file.parent, digest(site))):
            self.on_controls(kept)

    def on_request(self, request: ReservationRequest) -> None:
        if len(request.potentials) in (0, self._sequences):
            refusal = self._roster.take(request, self._time)
        else:
            refusal = "its planner.kind or planner.horizon differs from the server's"
        if refusal:
            self._notices.refuse(request, refusal)
        else:
            self._notices.note(request)

    def on_controls(self, controls: Controls) -> None:
        self._outdated = controls.revision < self._controls.revision
        if not self._outdated:
            self._controls = controls
            for removal in controls.removed:
                self._roster.remove(removal)

    def on_device(self, state: DeviceState) -> None:
        self._devices.on_state(state, self._time)

    def tick(self, now: float) -> list[Notice]:
        self._time += min(max(now - self._ticked, 0.0), _LONGEST_TICK)
        self._ticked = now
        if self._time < self._round - _JITTER:
            return []
        self._round = self._time + self._settings.traffic.period
        roster, notices, time = self._roster, self._notices, self._time
        immobile, devices = self._immobile(), self._devices
        devices.doors.review(self._controls.released, time)
        standing = {cell: name for name in immobile for cell in roster.queues.held(name)}
        self._cut_routes(immobile, occupied := set(standing))
        self._blockers.update(standing, self._fenced)
        requests = [m.request for m in roster.members.values() if m.request and not m.silent]
        obstacles = {
            c for request in requests for c in request.obstacles if 0 <= c < self._floor.size
        }
        if devices.lifts.links:
            barriers = standing, obstacles, frozenset(self._fenced)
            asking = {request.robot: request for request in requests if not self._controls.paused}
            devices.lifts.decide(asking, barriers, self._controls.released, time)
        instructions = self._station_queues.decide(
            self._visitors(), occupied | self._fenced | obstacles, time, self._right_of_way.needed
        )
        if roster.members and time >= _SETTLE and not self._controls.paused:
            blocked = occupied | {cell for cell in obstacles if self._floor.passable[cell]}
            self._right_of_way.grant(immobile, instructions, (blocked, self._fenced), time)
            aside = {name for name, told in instructions.items() if told.aside != NOWHERE}
            shut = blocked | self._fenced | self._right_of_way.needed
            strides = grant_strides(self._floor, roster, devices, immobile | aside, shut)
            self._decide(blocked, immobile, instructions, strides | self._right_of_way.moved)
        if devices.doors.links:
            devices.doors.operate(time)
        held = {name: roster.queues.held(name) for name in roster.members}
        try:
            roster.save(held)
        except OSError as error:
            self.fault = f"no cell is granted, as the grants cannot be stored: {error}"
            return []
        self.fault = ""

        def waiting_for(name: str) -> str:
            return self._waiting_for(name, len(held[name]), instructions.get(name), obstacles)

        hopeless = self._rounds.hopeless if self._rounds else {}
        messages: list[Notice]
        messages, self._news = [*self._news, *self._guidance.news(len(held))], []
        messages += notices.closures(occupied, self._fenced, time)
        messages += notices.grants(held, instructions, devices, hopeless, waiting_for, time)
        # Until the robots have been heard, a door may be open for one that is not yet known.
        messages += devices.requests(time) if time >= _SETTLE else ()
        cleared, newer = (
            {c for w in requests for c in w.cleared},
            (self._controls,) * self._outdated,
        )
        messages += notices.state(held, obstacles, cleared, newer, devices.statuses(time), time)
        return messages

    def _cut_routes(self, immobile: set[str], occupied: set[int]) -> None:
        """End the routes of immobile robots, and those that lead to one or into a new closure."""
        fenced = {cell for cell in self._controls.closed if 0 <= cell < self._floor.size}
        fenced |= self._devices.doors.closed_cells
        shut, self._fenced = occupied | (fenced - self._fenced), fenced
        queues = self._roster.queues
        if any(len(route) > 1 and not shut.isdisjoint(route) for route in queues.routes.values()):
            self._roster.cut_routes(lambda name, cell: name in immobile or cell in shut)

    def _visitors(self) -> list[Visitor]:
        visitors = []
        for name, member in self._roster.members.items():
            request, route = member.request, self._roster.queues.routes[name]
            if member.silent or not request or (request.parked and request.target == NOWHERE):
                continue
            if not self._roster.roadmaps[name].on_cells:
                continue
            target = request.target if 0 <= request.target < self._floor.size else NOWHERE
            visitor = Visitor(
                name=name,
                end=route[-1],
                heading=member.heading,
                target=target,
                working=request.working,
                arrived=target in route
                if request.working and not request.berth
                else target == route[-1],
                berth=request.berth,
                parked=request.parked,
                cut_off=_is_cut_off(request),
            )
            visitors.append(visitor)
        return visitors

    def _immobile(self) -> set[str]:
        """Notice who has fallen silent, and return all that will not move for long."""
        members = self._roster.members
        self._roster.note_silence(self._settings.traffic.silence, self._time)
        return {name for name, m in members.items() if m.silent or (m.request and m.request.parked)}

    def _decide(
        self,
        blocked: set[int],
        immobile: set[str],
        instructions: dict[str, QueueInstruction],
        moved: set[int],
    ) -> None:
        """PIBT's round, for the robots that fit into a cell. To them the others are obstacles."""
        roster, passable = self._roster, self._floor.passable.copy()
        names = [name for name in roster.members if self._is_small(name)]
        if not self._rounds or self._rounds.names != names:
            own = {roster.roadmaps[name].site.floor for name in names if name in roster.roadmaps}
            narrow = passable & ~np.all([passable, *(floor.passable for floor in own)], axis=0)
            small = (roadmap for roadmap in roster.roadmaps.values() if roadmap.on_cells)
            doorways = set().union(*(roadmap.doorways.cells for roadmap in small))
            self._rounds = GrantRounds(
                self._site, self._settings, names, self._seed, narrow, doorways
            )
        if not names:
            return
        self._rounds.on_moved(moved)
        passable[list(blocked)] = False
        for name in roster.members.keys() - names if len(names) < len(roster.members) else ():
            passable[roster.queues.stand(name)] = False
        fenced = np.zeros_like(passable)
        fenced[list(self._fenced)] = True
        firm = {
            name
            for name in names
            if name not in instructions or instructions[name].aside == NOWHERE
        }
        firm = {name for name in firm if self._right_of_way.is_firm(name)}
        self._guidance.observe(
            *self._rounds.run(self._roster, passable, fenced, immobile, instructions, firm)
        )

    def _is_small(self, name: str) -> bool:
        roadmap = self._roster.roadmaps.get(name)
        return roadmap.on_cells if roadmap else len(self._roster.queues.stand(name)) == 1

    def _waiting_for(
        self, name: str, held: int, instruction: QueueInstruction | None, obstacles: set[int]
    ) -> str:
        """What keeps a robot from going on beyond its held cells: a robot's name, or words."""
        cause, doors = self._hold_up(name, held, instruction, obstacles), self._devices.doors
        member = self._roster.members[name]
        if cause == CLOSED and doors.broken and member.request:
            roadmap, request = self._roster.roadmaps[name], member.request
            goal = request.goal if roadmap.is_usable(request.goal) else request.origin
            door = doors.broken_between(roadmap.cell(request.origin), roadmap.cell(goal))
            return f"{door}, or for {CLOSED}" if self._controls.closed else door
        return cause or self._devices.lifts.waiting_for.get(name, "")

    def _hold_up(
        self, name: str, held: int, instruction: QueueInstruction | None, obstacles: set[int]
    ) -> str:
        queues, request = self._roster.queues, self._roster.members[name].request
        if held < len(route := queues.routes[name]):
            return self._devices.waiting_for(name) or queues.waits_for(name, held)
        if self._controls is _UNKNOWN:
            return "the scheduler to tell traffic the operator's commands"
        if self._controls.paused:
            return "the end of the pause"
        if name in self._right_of_way.waiting_for:
            return self._right_of_way.waiting_for[name]
        if request and not self._is_small(name):
            return self._cut_off(request) if len(request.way) == 1 else ""
        if not request or not 0 <= request.goal < self._floor.size:
            return ""
        if (
            instruction
            and instruction.aside == route[-1]
            and 0 <= request.target < self._floor.size
        ):
            ahead = self._station_queues.ahead.get(name)
            cut = ahead or self._blockers.between(name, route[-1], request.target)
            return cut or (OBSTACLE if request.target in obstacles else queues.head(request.target))
        shut = (
            request.goal in self._fenced
            or request.goal in obstacles
            or self._blockers.is_on(request.goal)
        )
        if _is_cut_off(request) or (shut and request.goal != route[-1]):
            return self._blockers.between(name, route[-1], request.goal) or OBSTACLE
        wanted = self._rounds.wanted.get(name, NOWHERE) if self._rounds else NOWHERE
        return "" if wanted == NOWHERE else queues.head(wanted) or "a turn at the next cell"

    def _cut_off(self, request: ReservationRequest) -> str:
        """Why a robot on a lattice knows no way. It plans through robots, so none is the cause."""
        roadmap = self._roster.roadmaps[request.robot]
        if request.goal == request.origin or not all(
            map(roadmap.is_usable, (request.goal, request.origin))
        ):
            return ""
        return self._blockers.barrier(roadmap, request.origin, request.goal)
