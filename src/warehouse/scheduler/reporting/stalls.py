"""Notices a robot that has somewhere to go and gets no nearer, whatever the cause.

It goes by the robots' poses and destinations alone, so it needs no knowledge of why one may stall.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from warehouse.protocol import (
    AT_STOP,
    HELD_UP,
    ActivityKind,
    Controls,
    OperatorCommand,
    RobotStatus,
)
from warehouse.protocol.state import Alert, AlertLevel
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.ledger.task_record import TaskRecord
from warehouse.settings.tree import Settings
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_RECENT = 15.0
"""Seconds for which a hold-up is still the cause, since a robot tries again now and then."""
_REWORDING = 10.0
"""Seconds for which an alert keeps its words, so that a flickering cause does not flood the log."""
_NAMED = 5
"""Of a longer chain of robots, the middle is only counted."""
_AT_WORK = ActivityKind.SERVING, ActivityKind.ACTING, ActivityKind.CHARGING, ActivityKind.RIDING
_Spot = tuple[int, int]


@dataclass
class _Watch:
    """Tracks one robot's progress to one destination. Only a new step resets its timer."""

    destination: tuple[str, int, int]
    """A task's id and how many of its stops are done, or the cell at which to rest."""
    served: set[tuple[str, int]]
    """How many stops of each task it had served when it set out."""
    spot: _Spot
    since: float
    """When it last got on."""
    heard: float
    excused: float
    """Seconds that it may yet spend at its stop."""
    steps: set[tuple[_Spot, _Spot]] = field(default_factory=set)
    hold_up: tuple[RobotStatus, float] | None = None
    """Its latest status that told of one, and when that came."""
    alert: tuple[Alert, float] | None = None

    def note(self, status: RobotStatus, spot: _Spot, now: float) -> None:
        """A step that the robot has not made before counts as progress, and so does its stop."""
        if spot != self.spot and (self.spot, spot) not in self.steps:
            self.steps.add((self.spot, spot))
            self.since, self.alert = now, None
        if status.doing is ActivityKind.CONFIRMING or (
            status.doing in AT_STOP and self.excused > 0
        ):
            self.since, self.excused = now, self.excused - (now - self.heard)
        if status.doing in HELD_UP or status.doing is ActivityKind.QUEUEING:
            self.hold_up = status, now
        self.spot, self.heard = spot, now

    def worded(self, word: Callable[[], Alert], now: float) -> Alert:
        """Return its alert, whose words change no faster than they can be read."""
        if not self.alert or now - self.alert[1] >= _REWORDING:
            self.alert = word(), now
        return self.alert[0]


def _task_of(member: FleetMember) -> TaskRecord | None:
    """The one to which it is driving, or should be."""
    deferred = member.task_list.deferred if member.task_list else ()
    records = member.current, *map(member.owned.get, member.listed)
    return next((record for record in records if record and record.id not in deferred), None)


class StallDetector:
    """Raises an alert for each robot that has stalled, with the chain of those it waits for."""

    def __init__(self, site: Site, settings: Settings, members: Mapping[str, FleetMember]) -> None:
        self._site, self._settings, self._members = site, settings, members
        self._watches: dict[str, _Watch] = {}

    def on_status(self, member: FleetMember, controls: Controls, now: float) -> None:
        status, record = member.status, _task_of(member)
        assert status
        there = status.doing is (ActivityKind.CHARGING if member.charge else ActivityKind.IDLE)
        resting = not record and (member.rest == NOWHERE or there)
        if resting or controls.paused or controls.stop_all:  # Those two have their own alerts.
            self._watches.pop(member.name, None)
            return
        destination = (record.id, record.stops_done, NOWHERE) if record else ("", 0, member.rest)
        spot, watch = self._spot(status), self._watches.get(member.name)
        if not watch or watch.destination != destination:
            served = {(p.task_id, p.stops_done) for p in status.progress if p.stops_done}
            # A robot that is only given one destination after another has not got on.
            since = watch.since if watch and served <= watch.served else now
            watch = _Watch(destination, served, spot, since, now, self._stay(member, record))
            self._watches[member.name] = watch
        watch.note(status, spot, now)

    def _spot(self, status: RobotStatus) -> _Spot:
        size = self._site.floor.cell_size / 2
        x, y = (round(at) if math.isfinite(at) else 0 for at in (status.x / size, status.y / size))
        return x, y

    def _stay(self, member: FleetMember, record: TaskRecord | None) -> float:
        if not record:
            return 0.0
        stop = member.next_stop(record)
        return stop.dwell + self._settings.robot.action_timeout * bool(stop.action)

    def alerts(self, now: float) -> list[Alert]:
        """A silent robot has an alert of its own, and gets one here only for a load."""
        found, patience = [], self._settings.scheduler.stall_time
        for name, watch in self._watches.items():
            if not (member := self._members.get(name)):
                continue
            record = member.owned.get(watch.destination[0])
            loaded = record is not None and any(r.on_board for r in member.owned.values())
            limit = min(patience, self._settings.robot.give_up) if loaded else patience
            if now - watch.since > limit and (loaded or not member.silent):
                found.append(watch.worded(partial(self._alert, member, record, now), now))
        return found

    def _alert(self, member: FleetMember, record: TaskRecord | None, now: float) -> Alert:
        name, chain = member.name, self.chain(member, now)
        if not record:
            text = f"{name} gets no nearer to its {'charger' if member.charge else 'parking place'}"
        elif record.on_board:
            text = f"{name} is held up with the load of task {record.id}"
        else:
            place = member.next_stop(record).name_on(self._site)
            text = f"{name} gets no nearer to {place}, for task {record.id}"
        root = self._cause(chain[-1], now)
        will_pass = len(chain) > 1 and not chain[-1].silent and root and root.doing in _AT_WORK
        return Alert(
            text=f"{text}: {self._words(chain, now)}",
            level=AlertLevel.NOTICE if will_pass else AlertLevel.WARNING,
            remedies=("cancel",) if record else (OperatorCommand.RETIRE,),
            robot=name,
            task=record.id if record else "",
        )

    def _cause(self, member: FleetMember, now: float) -> RobotStatus | None:
        """The status that best tells why it stands."""
        watch = self._watches.get(member.name)
        if watch and watch.hold_up and watch.hold_up[1] >= max(watch.since, now - _RECENT):
            return watch.hold_up[0]
        return member.status

    def chain(self, member: FleetMember, now: float) -> list[FleetMember]:
        """The robot, the one that it waits for, and so on. In a ring the last is there twice."""
        chain, seen = [member], {member.name}
        while not member.silent and (status := self._cause(member, now)):
            if not (ahead := self._members.get(status.waiting_for)):
                break
            chain.append(member := ahead)
            if ahead.name in seen:
                break
            seen.add(ahead.name)
        return chain

    def _words(self, chain: list[FleetMember], now: float) -> str:
        root, links = chain[-1], [f"waits for {member.name}" for member in chain[1:]]
        if len(links) > _NAMED:
            links[_NAMED - 1 :] = [f"waits, behind {len(links) - _NAMED} more, for {root.name}"]
        if not any(root is member for member in chain[:-1]):
            links.append(self._state(root, now))
        return "it " + ", which ".join(links)

    def _state(self, member: FleetMember, now: float) -> str:
        if member.silent or not (status := self._cause(member, now)):
            return "is silent"
        if status.fault:
            return f"has a fault: {status.fault}"
        if status.doing is ActivityKind.RIDING:
            return f"is {status.activity}" + f", and waits for {status.waiting_for}" * bool(
                status.waiting_for
            )
        if status.doing is ActivityKind.QUEUEING and status.waiting_for:
            return f"is {status.activity}, and for {status.waiting_for}"
        if status.doing in (
            *HELD_UP,
            *AT_STOP,
            ActivityKind.CHARGING,
            ActivityKind.QUEUEING,
            ActivityKind.CLAIMING,
            ActivityKind.DOCKING,
            ActivityKind.UNDOCKING,
        ):
            return f"is {status.activity}"
        return f"reports no hold-up, and says that it is {status.activity}"
