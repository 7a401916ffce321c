"""Calls the lifts for the robots that must change level, and sends each where its robot is bound.

A robot holds a lift from when it is granted the move into the cabin until it has left the cabin.
That move takes the cells of the way out too, so whoever rides can get out. All that matters for
safety follows from the reservations, which are stored, and from the lift's own word.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from functools import lru_cache

from warehouse.protocol import DeviceStatus, LiftInstruction, ReservationRequest
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.roadmap.rides import CHANGEOVER, Ride, RideKey
from warehouse.site.roadmap.roadmap import Roadmap
from warehouse.traffic.devices.lift_plan import Caller, LiftForecast, plan_rides
from warehouse.traffic.devices.lift_times import BARRED, LiftTimes, RideOption
from warehouse.traffic.devices.link import DeviceLink
from warehouse.traffic.devices.lobbies import Lobbies
from warehouse.traffic.reservations.roster import Roster
from warehouse.words import keyword

_EARLY = 6.0
"""Seconds for which a lift may have to wait for the robot that it is called for."""
_BUSY = 60.0
"""Seconds that people are expected to use a lift for."""
_GRACE = 30.0
"""Seconds, beyond three rides, after which a lift that is still not open has failed."""
_NO_SHOW = 60.0
"""Seconds by which a called robot may be late, before it goes to the back of the queue."""
_HINDERED, _REMEMBERED = 200.0, 30.0
"""Seconds that a ride with a blocked way in or out counts, and that an obstacle is believed."""


@dataclass
class _Call:
    robot: str
    ride: Ride
    deadline: float


class LiftControl:
    """Gives each lift to one robot at a time, and tells the others where to wait."""

    def __init__(self, grid: Roadmap, roster: Roster, silence: float, first: int) -> None:
        """`grid` is the roadmap of the robot for which the cells are laid out."""
        self._roster, self._building, self._lobbies = roster, grid.site.building, Lobbies(grid)
        lifts, self._silence = self._building.lifts, silence
        self.links = [
            DeviceLink(lift.name, 3 * lift.seconds + _GRACE, silence, first, shared=True)
            for lift in lifts
        ]
        self._levels = {keyword(level.name): n for n, level in enumerate(self._building.levels)}
        self._times = lru_cache(maxsize=32)(LiftTimes)
        self._riders: dict[int, tuple[str, RideKey]] = {}
        self._contested: dict[int, str] = {}
        """The lifts whose cabins a robot touches out of turn, with its name. They go nowhere."""
        self._calls: dict[int, _Call] = {}
        self._waiting: dict[str, tuple[float, RideKey]] = {}
        """For each robot: since when it has waited, and its ride."""
        self._departed = [0.0] * len(lifts)
        self._obstacles: dict[int, float] = {}
        self.instructions: dict[str, LiftInstruction] = {}
        self.waiting_for: dict[str, str] = {}

    def decide(
        self,
        requests: Mapping[str, ReservationRequest],
        barriers: tuple[Mapping[int, str], Set[int], frozenset[int]],
        released: Collection[str],
        now: float,
    ) -> None:
        """`barriers` has the cells of immobile robots, those of obstacles, and the closed ones."""
        for link in self.links:
            link.review(link.name in released, now)
        self._find_riders(now)
        standing, obstacles, closed = barriers
        seen = self._obstacles | dict.fromkeys(obstacles, now)
        self._obstacles = {cell: at for cell, at in seen.items() if now - at < _REMEMBERED}
        passing = {name for lift, (name, _) in self._riders.items() if not self.links[lift].fault}
        standing = {cell: name for cell, name in standing.items() if name not in passing}
        self.instructions, self.waiting_for = {}, {}
        callers = self._callers(
            requests, {**dict.fromkeys(self._obstacles, ""), **standing}, closed, now
        )
        self._review_calls(callers, now)
        called = {call.robot for call in self._calls.values()}
        waiting = {name: caller for name, caller in callers.items() if name not in called}
        plan = plan_rides(waiting, self._forecasts(now))
        self._call(plan, now)
        for lift in range(len(self.links)):
            self._operate(lift, now)
        self._instruct(plan, requests, {*standing, *self._obstacles, *closed}, now)

    def ride_for(self, name: str, berth: tuple[int, ...]) -> Ride | None:
        """The ride that a move with these cells begins, if it leads into a cabin."""
        rides = self._roster.roadmaps[name].rides.values()
        return next((ride for ride in rides if ride.way_in.cells == berth), None)

    def admits(self, name: str, ride: Ride) -> bool:
        """Whether it is the robot's turn for this ride, and the lift stands open for it."""
        call = self._calls.get(ride.key.lift)
        if not call or call.robot != name or call.ride is not ride:
            return False
        return self.instructions[name].open_at == ride.key.start

    def _find_riders(self, now: float) -> None:
        """A robot that merely touches a cabin, as a lost one may, takes the lift from no other."""
        roster, found = self._roster, defaultdict[int, list[tuple[str, RideKey]]](list)
        for name, member in roster.members.items():
            ride, cabin = roster.ride_of(name), member.request.cabin if member.request else -1
            if not ride and 0 <= cabin < len(self.links):
                level = self._level_of(name)
                ride = cabin, level, level
            if ride:
                found[ride[0]].append((name, RideKey(*ride)))
        holders = {name for name, _ in self._riders.values()}
        self._riders = {
            lift: max(riders, key=lambda rider: (rider[0] in holders, roster.ride_of(rider[0])))
            for lift, riders in found.items()
        }
        touching = [(lift, name) for lift, riders in found.items() for name, _ in riders]
        refused = roster.intruders.items()
        touching += [(lift, name) for name, (lift, at) in refused if now - at <= self._silence]
        self._contested = {lift: name for lift, name in touching if name != self._holder(lift)}

    def _level_of(self, name: str) -> int:
        roadmap = self._roster.roadmaps[name]
        return self._building.number_at(*roadmap.pose(self._roster.end_state(name))[:2])

    def _callers(
        self,
        requests: Mapping[str, ReservationRequest],
        blocked: Mapping[int, str],
        closed: frozenset[int],
        now: float,
    ) -> dict[str, Caller]:
        working = frozenset(lift for lift, link in enumerate(self.links) if not link.fault)
        riding, callers = {name for name, _ in self._riders.values()}, {}
        for name, request in requests.items():
            roadmap = self._roster.roadmaps[name]
            if name in riding or not roadmap.is_usable(request.destination):
                continue
            origin = roadmap.node(self._roster.end_state(name))
            options = self._times(roadmap, working, closed).options(origin, request.destination)
            if not options:
                if roadmap.whole[origin] != roadmap.whole[request.destination]:
                    self.waiting_for[name] = self._no_lift()
                continue
            shut = {cell for cell, other in blocked.items() if other != name} | closed
            options = [
                option if option.ride.cells.isdisjoint(shut) else _hindered(option)
                for option in options
            ]
            since, before = self._waiting.get(name, (now, None))
            callers[name] = Caller(options, now - since, before)
        return callers

    def _no_lift(self) -> str:
        faults = [f"{link.name} {link.fault}" for link in self.links if link.fault]
        return f"a lift: {', '.join(faults) or 'none leads there'}"

    def _review_calls(self, callers: dict[str, Caller], now: float) -> None:
        """A call stands once the lift has taken it, unless its robot no longer comes."""
        for lift, call in list(self._calls.items()):
            options = callers[call.robot].options if call.robot in callers else []
            wanted = any(o.ride is call.ride and o.approach < _HINDERED for o in options)
            if lift in self._riders or not wanted or not self._is_granted(lift):
                del self._calls[lift]
            elif now > call.deadline:
                self._waiting[call.robot] = now + 5 * _NO_SHOW, call.ride.key
                callers[call.robot] = callers[call.robot]._replace(waited=-5 * _NO_SHOW)
                del self._calls[lift]

    def _is_granted(self, lift: int) -> bool:
        link = self.links[lift]
        return bool(link.state and link.state.granted) and not link.is_busy

    def _level_now(self, lift: int) -> int:
        state = self.links[lift].state
        return self._levels.get(keyword(state.level), -1) if state else -1

    def _forecasts(self, now: float) -> dict[int, LiftForecast]:
        forecasts = {}
        for number, (lift, link) in enumerate(zip(self._building.lifts, self.links)):
            travelled = now - self._departed[number]
            if number in self._riders:
                name, key = self._riders[number]
                request = self._roster.members[name].request
                left = max(lift.seconds - travelled, 0.0) if request and request.aboard else None
                riding = lift.seconds + CHANGEOVER / 2 if left is None else left
                free_in = riding * (key.start != key.end) + CHANGEOVER / 2
                forecasts[number] = LiftForecast(free_in, key.end)
            elif call := self._calls.get(number):
                coming = 0.0 if link.is_open(now) else max(lift.seconds - travelled, 0.0)
                free_in = coming + lift.seconds + CHANGEOVER
                forecasts[number] = LiftForecast(free_in, call.ride.key.end)
            else:
                forecasts[number] = LiftForecast(_BUSY * link.is_busy, self._level_now(number))
        return forecasts

    def _call(self, plan: list[tuple[str, RideOption]], now: float) -> None:
        """Call each free lift for its first robot, once that would be there in time."""
        firsts = {option.ride.key.lift: (name, option) for name, option in reversed(plan)}
        for lift, (name, option) in firsts.items():
            fetching = LiftForecast(0.0, self._level_now(lift)).fetching(option)
            taken = lift in self._riders or lift in self._calls
            if not taken and option.approach <= fetching + _EARLY + self._lobby_lead(name, option):
                deadline = now + max(fetching, option.approach) + _NO_SHOW
                self._calls[lift] = _Call(name, option.ride, deadline)

    def _lobby_lead(self, name: str, option: RideOption) -> float:
        """A robot that has come to its waiting place is called, however far that is."""
        node = self._roster.roadmaps[name].node(self._roster.end_state(name))
        there = self._lobbies.is_waiting_on(name, node)
        return option.approach if there and option.approach < _HINDERED else 0.0

    def _operate(self, lift: int, now: float) -> None:
        """A lift moves with a robot only on that robot's word that it is wholly inside."""
        link, level = self.links[lift], None
        if lift in self._riders:
            name, key = self._riders[lift]
            request = self._roster.members[name].request
            if request:
                level = key.end if request.aboard else key.start
        elif call := self._calls.get(lift):
            level = call.ride.key.start
        if lift in self._contested:
            level = None
        before = link.request.number
        wanted = lift in self._riders or lift in self._calls
        link.ask(wanted, "" if level is None else self._building.levels[level].name, now)
        if link.request.number != before:
            self._departed[lift] = now

    def _open_at(self, lift: int, now: float) -> int:
        link = self.links[lift]
        is_open = link.is_open(now) and self._is_granted(lift) and link.request.level
        return self._level_now(lift) if is_open else -1

    def _instruct(
        self,
        plan: list[tuple[str, RideOption]],
        requests: Mapping[str, ReservationRequest],
        shut: Set[int],
        now: float,
    ) -> None:
        former, self._waiting = self._waiting, {}
        rides = {name: option.ride for name, option in plan}
        rides |= {call.robot: call.ride for call in self._calls.values()}
        called = {call.robot for lift, call in self._calls.items() if self._is_granted(lift)}
        landings = {name: ride.way_in.node for name, ride in rides.items() if name not in called}
        spots = self._lobbies.share(landings, self._roster.roadmaps, shut)
        for name, ride in rides.items():
            destination, lift = requests[name].destination, ride.key.lift
            self._waiting[name] = former.get(name, (now,))[0], ride.key
            open_at = self._open_at(lift, now) if name in called else -1
            self.instructions[name] = LiftInstruction(
                destination, *ride.key, name in called, spots.get(name, NOWHERE), open_at
            )
            if name not in called or open_at < 0:
                self.waiting_for[name] = self._ahead_of(name, ride, shut)
        for lift, (name, key) in self._riders.items():
            request, open_at = self._roster.members[name].request, self._open_at(lift, now)
            destination = request.destination if request else NOWHERE
            self.instructions[name] = LiftInstruction(destination, *key, True, NOWHERE, open_at)
            if open_at < 0:
                self.waiting_for[name] = self._words(lift)

    def _holder(self, lift: int) -> str:
        call = self._calls.get(lift)
        return self._riders[lift][0] if lift in self._riders else call.robot if call else ""

    def _ahead_of(self, name: str, ride: Ride, shut: Set[int]) -> str:
        if (holder := self._holder(ride.key.lift)) not in ("", name):
            return holder
        if not holder and not ride.cells.isdisjoint(shut):
            return f"the way into and out of the lift {self.links[ride.key.lift].name} to be clear"
        return self._words(ride.key.lift)

    def _words(self, lift: int) -> str:
        cause = self._trouble(lift)
        return f"the lift {self.links[lift].name}" + f", which {cause}" * bool(cause)

    def _trouble(self, lift: int) -> str:
        """What keeps a lift from serving the fleet, if anything does."""
        link = self.links[lift]
        if link.fault or link.is_busy:
            return link.fault or "is in use by people"
        return f"is blocked by {self._contested[lift]}" if lift in self._contested else ""

    def statuses(self, now: float) -> list[DeviceStatus]:
        found = []
        for lift, link in enumerate(self.links):
            holder, level = self._holder(lift), link.state.level if link.state else ""
            queue = (n for n, (_, key) in self._waiting.items() if key.lift == lift)
            status = DeviceStatus(
                name=link.name,
                kind="lift",
                activity=self._activity(lift, level, now),
                open=bool(link.state and link.state.open),
                level=level,
                holders=(holder,) if holder else (),
                waiting=tuple(name for name in queue if name != holder),
                fault=link.fault,
                released=link.released,
            )
            found.append(status)
        return found

    def _activity(self, lift: int, level: str, now: float) -> str:
        link = self.links[lift]
        if trouble := self._trouble(lift):
            return trouble
        if not link.request.wanted:
            return f"free, on {level}" if level else "free"
        if link.state and link.state.open and link.request.level in ("", level):
            return f"open on {level}"
        return f"going to {link.request.level}" if link.request.level else "held"


def _hindered(option: RideOption) -> RideOption:
    return option._replace(approach=min(option.approach + _HINDERED, BARRED))
