"""Counts how the robots spend their time, where they wait, and when each place is served."""

from collections import Counter, defaultdict
from typing import NamedTuple

from warehouse.protocol import AT_STOP, UNDER_WAY, ActivityKind
from warehouse.simulation.fleet import SimulatedFleet
from warehouse.words import Word

_STANDING = 0.02


class TimeUse(Word):
    """Names the things that a robot's time goes into."""

    DRIVING = "driving"
    SERVING = "serving"
    WAITING = "waiting"
    CHARGING = "charging"
    IDLE = "idle"
    RIDING = "riding"


_USES = {
    **dict.fromkeys(ActivityKind, TimeUse.WAITING),
    **dict.fromkeys(UNDER_WAY, TimeUse.DRIVING),
    **dict.fromkeys((ActivityKind.DOCKING, ActivityKind.UNDOCKING), TimeUse.DRIVING),
    ActivityKind.RIDING: TimeUse.RIDING,
    **dict.fromkeys(AT_STOP, TimeUse.SERVING),
    ActivityKind.CHARGING: TimeUse.CHARGING,
    ActivityKind.IDLE: TimeUse.IDLE,
}


class Served(NamedTuple):
    """Records which robot served a stop, and from when to when."""

    robot: str
    began: float
    ended: float


class Tally:
    """Counts how the robots of a rehearsal spend their time, and when each stop is served."""

    def __init__(self, fleet: SimulatedFleet) -> None:
        self._fleet = fleet
        self.ticks: Counter[TimeUse] = Counter()
        self.waited: Counter[int] = Counter()
        """Ticks, for each cell."""
        self.stops: dict[str, dict[int, Served]] = defaultdict(dict)
        """For each task, by the stop's index."""
        self.last_served = 0.0
        self.lowest_battery = 1.0
        self._arrived: dict[str, float] = {}

    def on_served(self, robot: str, task_id: str, stop: int) -> None:
        now = self.last_served = self._fleet.world.time
        self.stops[task_id][stop] = Served(robot, self._arrived.pop(robot, now), now)

    def times(self, task_id: str) -> list[float | None]:
        """Return when each stop of a task ended, up to the last one that has."""
        stops = self.stops.get(task_id, {})
        return [stops[i].ended if i in stops else None for i in range(max(stops, default=-1) + 1)]

    def count(self) -> None:
        """After each tick. A robot that is under way and does not move is waiting."""
        fleet, ticks = self._fleet, self.ticks
        for name, agent in fleet.agents.items():
            use, locator = _USES[agent.activity.doing], agent.senses.locator
            if use is TimeUse.SERVING:
                self._arrived.setdefault(name, fleet.world.time)
            elif name in self._arrived:
                del self._arrived[name]
            if use is TimeUse.DRIVING and locator.speed + abs(locator.turn_rate) < _STANDING:
                use = TimeUse.WAITING
            if use is TimeUse.WAITING and agent.route.cells:
                self.waited[agent.route.roadmap.cell(agent.route.node)] += 1
            ticks[use] += 1
        self.lowest_battery = min(self.lowest_battery, fleet.world.lowest_battery())

    def seconds_waited(self) -> dict[int, float]:
        return {cell: round(ticks * self._fleet.tick, 1) for cell, ticks in self.waited.items()}
