"""Sums the scheduler up for viewers. The cost does not grow with the number of tasks."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from typing import TypedDict

from warehouse.protocol import FINISHED, Controls, RobotStatus, TaskStatus
from warehouse.protocol.state import Alert, FleetState, RobotState, TaskState
from warehouse.scheduler.ledger.member import FleetMember
from warehouse.scheduler.reporting.alerts import Alerts, stop_alerts
from warehouse.scheduler.scheduler import Scheduler
from warehouse.settings.robot_type import parse_type
from warehouse.site.grid.floor import NOWHERE
from warehouse.site.site import Site

_TASKS, _RECENT, _STOPS = 300, 20, 20
_WINDOW = 600.0
_TRAFFIC_SILENCE = 5.0


def _brief(task: TaskState) -> TaskState:
    """A task whose stops are being served in any order stays whole, as any may be the next."""
    if len(task.stops) <= _STOPS or (task.any_order and task.state == TaskStatus.ACTIVE):
        return task
    return replace(task, stops=task.stops[:_STOPS], sequence=())


class _Told(TypedDict, total=False):
    """Holds the fields of a `RobotState` that follow from the robot's type, and from its stops."""

    type: str
    radius: float
    footprint: tuple[float, ...]
    skills: tuple[str, ...]
    stopped: bool
    stop_unconfirmed: bool


@lru_cache(maxsize=64)
def _of_type(text: str) -> _Told:
    if not (robot_type := parse_type(text)):
        return {}
    return {
        "type": robot_type.name,
        "radius": robot_type.base.radius,
        "footprint": tuple(chain(*robot_type.base.shape.corners)),
        "skills": tuple(sorted(robot_type.skills)),
    }


def _told(name: str, status: RobotStatus | None, controls: Controls) -> _Told:
    """A bought vehicle is shown as stopped only when it says so."""
    own = name in controls.stopped
    unconfirmed = bool(status and status.stop_unconfirmed) and (own or controls.stop_all)
    stops: _Told = {"stopped": own and not unconfirmed, "stop_unconfirmed": unconfirmed}
    return _of_type(status.robot_type if status else "") | stops


class Overview:
    """Sums the scheduler up as the `FleetState` that clients and viewers get."""

    def __init__(self, scheduler: Scheduler, site: Site, now: float) -> None:
        self._scheduler, self._site, self._started = scheduler, site, now
        self._traffic_starting = now
        self._recent: deque[TaskState] = deque(maxlen=_RECENT)
        self._alerts = Alerts()
        self._done: deque[float] = deque()

    def follow(self, scheduler: Scheduler, site: Site) -> None:
        """Go on with the scheduler of an edited site."""
        self._scheduler, self._site = scheduler, site
        self._recent.clear()

    def on_change(self, task: TaskState, now: float) -> None:
        if task.state in FINISHED:
            others = [other for other in self._recent if other.id != task.id]
            self._recent = deque([*others, _brief(task)], _RECENT)
        if task.state == TaskStatus.DONE and task.id not in self._scheduler.ended_before:
            self._done.append(now)

    def state(
        self,
        now: float,
        starting: Collection[str] = (),
        traffic_starting: bool = False,
        more: Iterable[str] = (),
    ) -> FleetState:
        """A node that is still starting, as the robots in `starting` are, is not called silent.

        `more` has the warnings of which the `Scheduler` does not know.
        """
        scheduler = self._scheduler
        ledger, controls = scheduler.ledger, scheduler.controls_in_force
        while self._done and self._done[0] < now - _WINDOW:
            self._done.popleft()
        owned = [record for member in ledger.members.values() for record in member.owned.values()]
        owned.sort(key=lambda record: record.state != TaskStatus.ACTIVE)
        queued = (record for record in ledger.open.values() if not record.robot)
        if traffic_starting:
            self._traffic_starting = now
        quiet = now - max(scheduler.traffic_heard, self._traffic_starting)
        traffic_silent, counts = quiet > _TRAFFIC_SILENCE, ledger.counts
        if not scheduler.traffic_known and not traffic_silent:
            starting = ledger.members  # Only traffic can tell who is silent.
        robots = {
            name: self._robot(member, controls, name in starting)
            for name, member in ledger.members.items()
        }
        warnings = [*scheduler.warnings(now), *map(Alert, more)]
        for name, status in scheduler.strangers.faulty(now).items():
            member = ledger.members.get(name)
            if member and not member.silent and status.session != member.session:
                warnings.append(Alert(f"a second robot is called {name}: {status.fault}"))
            else:
                known = robots.get(name) or RobotState(
                    name=name, x=status.x, y=status.y, yaw=status.yaw, level=status.level
                )
                robots[name] = replace(
                    known,
                    battery=status.battery,
                    activity=status.activity,
                    fault=status.fault,
                    silent=False,
                    **_told(name, status, controls),
                )
        state = FleetState(
            queued=counts[TaskStatus.QUEUED],
            assigned=counts[TaskStatus.ASSIGNED],
            active=counts[TaskStatus.ACTIVE],
            done=counts[TaskStatus.DONE],
            failed=counts[TaskStatus.FAILED],
            cancelled=counts[TaskStatus.CANCELLED],
            distance_reports=scheduler.distance_reports,
            throughput=3600 * len(self._done) / min(max(now - self._started, 1.0), _WINDOW),
            robots=tuple(robots[name] for name in sorted(robots)),
            tasks=tuple(
                _brief(scheduler.view(record)) for record in islice(chain(owned, queued), _TASKS)
            ),
            recent=tuple(reversed(self._recent)),
            paused=controls.paused,
            stop_all=controls.stop_all,
            closed=controls.closed,
            stock=scheduler.stock.shown(),
            devices=() if traffic_silent else scheduler.devices,
            warnings=tuple(warning.text for warning in warnings),
            fault=scheduler.fault or ("the traffic node is silent" if traffic_silent else ""),
        )
        others = *stop_alerts(state, scheduler.operator), *scheduler.failures.shown()
        return replace(state, alerts=self._alerts.of(state, [*warnings, *others], ledger.utc))

    def _robot(self, member: FleetMember, controls: Controls, starting: bool) -> RobotState:
        status = member.status
        loads = [record for record in member.owned.values() if record.on_board]
        loads += member.left_on_board.values()
        x, y, level = 0.0, 0.0, ""
        if status:
            x, y, level = status.x, status.y, status.level
        elif member.cell != NOWHERE:
            own = self._site.level_of(cell := self._site.floor.cell(member.cell))
            (x, y), level = own.to_own(self._site.floor.centre(cell)), own.name
        activity = status.activity if status else ""
        if member.silent:
            activity = "starting" if starting else ""
        return RobotState(
            name=member.name,
            x=x,
            y=y,
            level=level,
            yaw=status.yaw if status else 0.0,
            battery=member.battery,
            task=status.task_id if status and status.task_id in member.owned else "",
            activity=activity,
            fault=status.fault if status else "",
            silent=member.silent and not starting,
            carrying=loads[0].id if loads else "",
            load=sum((record.task.load for record in loads), 0.0),
            out_of_service=member.name in controls.out_of_service,
            charging=member.charge,
            left_on_board=tuple(member.left_on_board),
            slots=status.slots if status else 1,
            on_board=tuple(record.id for record in loads),
            doing=status.doing.value if status and not member.silent else "",
            cells=member.holding.cells if member.holding else (),
            **_told(member.name, status, controls),
        )
