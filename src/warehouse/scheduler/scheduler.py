"""The scheduler without ROS: messages and the time go in, task lists and controls come out."""

import math
from collections import OrderedDict
from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

from warehouse.allocation.estimates import Estimates
from warehouse.errors import InputError
from warehouse.protocol import (
    Controls,
    DeviceStatus,
    DistanceReport,
    EmergencyStop,
    HeldStops,
    Removal,
    RobotStatus,
    Task,
    TaskList,
    TaskStatus,
    TrafficState,
)
from warehouse.protocol.logs import History, Query
from warehouse.protocol.state import Alert, TaskState
from warehouse.scheduler.charging.assignment import RestAssignment
from warehouse.scheduler.charging.energy import EnergyModel
from warehouse.scheduler.dispatch.dispatcher import Dispatcher
from warehouse.scheduler.dispatch.fleet_types import FleetTypes
from warehouse.scheduler.dispatch.floor_access import ReportedObstacles
from warehouse.scheduler.dispatch.task_lists import TaskListWriter
from warehouse.scheduler.ledger import lifecycle
from warehouse.scheduler.ledger.intake import Intake
from warehouse.scheduler.ledger.journal_recovery import JournalRecovery
from warehouse.scheduler.ledger.ledger import Ledger
from warehouse.scheduler.ledger.task_record import TaskRecord, TaskStage
from warehouse.scheduler.ledger.unadmitted import UnadmittedRobots
from warehouse.scheduler.operator.controls import OperatorControls
from warehouse.scheduler.reporting.alerts import device_alerts
from warehouse.scheduler.reporting.demand import StationDemand
from warehouse.scheduler.reporting.failures import UnseenFailures
from warehouse.scheduler.reporting.stalls import StallDetector
from warehouse.scheduler.reporting.wait_reasons import WaitReasons
from warehouse.scheduler.stations.stock import Stock
from warehouse.scheduler.storage.site_change import move_in
from warehouse.scheduler.storage.store import Store, StoreError
from warehouse.settings.tree import Settings
from warehouse.site.packing import digest
from warehouse.site.site import Site

_REPEAT = 2.0
"""Seconds between repeats of a message that has not changed."""
_REVIEW = 0.5
"""Seconds between reviews of the lists while nothing happens."""
_REVIEWED_A_SECOND = 400
"""Robots. A review goes through all of them, so a large fleet's news is gathered for longer."""
_SAVE_LEARNED = 60.0
_REPORTS_KEPT = 2000


class Scheduler:
    """Accepts tasks, gives them to robots, and follows them to their end.

    It is the whole scheduler node without ROS: messages and the time go in, and messages come out.
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        store: Store,
        now: float,
        seed: int = 0,
        executor: Executor | None = None,
        expected: int = 0,
        epoch: float = 0.0,
    ) -> None:
        """The first allocation waits for `expected` robots. With no executor it runs inline."""
        floor = site.floor
        self._site, self._settings, self._store = site, settings.scheduler, store
        self._base = settings.base
        self._epoch = epoch
        self._on_change: Callable[[TaskState], None] | None = None
        self.estimates = Estimates(floor, settings.allocation)
        try:
            move_in(store, site, settings.base, epoch + now)
            self.ledger = Ledger(store, self._settings.attempts, self._changed, digest(site))
            self.stock = Stock(site, self.ledger, store.fact("stock", ""))
            self.failures, self.demand = UnseenFailures(store), StationDemand(site, self.ledger)
            self.operator = OperatorControls(self.ledger, site, store, self.stock, self.failures)
            if learned := store.fact("estimates", b""):
                self.estimates.restore(learned)
        except StoreError:
            raise
        except (ValueError, TypeError, KeyError) as error:
            raise StoreError(f"{store.name}: is damaged: {error}") from None
        self.types = FleetTypes(site, settings, self.estimates)
        self._energy = EnergyModel(site, settings, self.types)
        self._dispatcher = Dispatcher(
            site, settings, self.ledger, self.types, self._energy, self.stock, seed, executor
        )
        dispatcher = self._dispatcher
        self.ledger.set_time(epoch + now)
        self._stalls = StallDetector(site, settings, self.ledger.members)
        self._places = RestAssignment(site, settings, self._energy, dispatcher, self._stalls)
        self._lists = TaskListWriter(
            self._settings, self.ledger, dispatcher, self._places, now, expected
        )
        self._obstacles = ReportedObstacles(2 * settings.robot.obstacle_memory)
        self._waits = WaitReasons(site, self.ledger, dispatcher)
        self.strangers = UnadmittedRobots()
        self._heard: dict[str, float] = {}
        self.ended_before: set[str] = set()
        """The tasks that robots had ended by the time that this scheduler first heard them."""
        self.distance_reports = 0
        self._recovery = JournalRecovery(self.ledger, self._settings.patience, now)
        self.rival = ""
        self._started = self.traffic_heard = now
        self.traffic_known = False
        """Traffic has been heard since this scheduler started."""
        self._traffic = TrafficState(store.fact("traffic", -1), ())
        self._reports: OrderedDict[tuple[str, int, int], None] = OrderedDict()
        self._saved = now, 0
        self._review = self._reviewed = -math.inf
        self._in_force = self.operator.controls
        """As of the last review."""
        self._stored_lists: list[TaskList] = []
        self._sent: dict[str, tuple[int, float]] = {}

    @property
    def allocating(self) -> bool:
        return self._dispatcher.allocating

    @property
    def store_fault(self) -> str:
        """Why changes cannot be stored at present."""
        return self._store.fault

    @property
    def fault(self) -> str:
        return self.rival or self.store_fault

    @property
    def controls_in_force(self) -> Controls:
        """The commands, with the emergency stops that robots hold beyond them."""
        return self.operator.held.added_to(self.operator.controls)

    @property
    def devices(self) -> tuple[DeviceStatus, ...]:
        """The doors and lifts, as traffic last told of them."""
        return self._traffic.devices

    def set_epoch(self, epoch: float) -> None:
        """Set the seconds since 1970 at which `now` is 0. Task times follow from that."""
        self._epoch = epoch

    def set_rival(self, fault: str) -> None:
        """While a second server is heard, which `fault` says, no task is taken or given out."""
        self.rival = fault

    def watch_tasks(self, on_change: Callable[[TaskState], None]) -> None:
        """Have `on_change` called with each change to a task, once that is stored."""
        self._on_change = on_change

    def warm_up(self) -> None:
        """Compile now what the first allocation would."""
        self._dispatcher.warm_up()

    def keep_only(self, robots: Collection[str]) -> None:
        """Forget the robots of an earlier simulated run that this one does not have."""
        for member in list(self.ledger.members.values()):
            if member.name not in robots:
                self.ledger.remove(member, trusted=True)

    def counts(self) -> dict[TaskStatus, int]:
        """The number of tasks in each state."""
        return dict(self.ledger.counts)

    def submit(self, task: Task, now: float) -> TaskState:
        """Store a task. InputError means that it is refused."""
        if refusal := self.submit_all([task])[0]:
            raise InputError(refusal)
        self._review = min(self._review, now)
        return self.find(task.id)

    def submit_all(self, tasks: Sequence[Task], by: str = "") -> list[str]:
        """Store tasks with one write. Returns, for each, why it was refused or an empty text."""
        intake = self._intake()
        refusals, new = intake.judge(tasks, self.rival), intake.new
        try:
            self.ledger.add(list(new.values()), by)
        except StoreError as error:
            failed = [f"task {task.id}: {error}" if task.id in new else "" for task in tasks]
            return [refusal or failure for refusal, failure in zip(refusals, failed)]
        for record in new.values():
            self._recovery.on_added(record)
        if new:
            self._dispatcher.outdate()
        return refusals

    def foresee(self, tasks: Sequence[Task]) -> list[tuple[str, str]]:
        """Store nothing. Return why each task would be refused, and why it would fail."""
        intake = self._intake()
        refusals = intake.judge(tasks, self.rival)
        causes = {n: r.reason or self._dispatcher.objection(r) for n, r in intake.new.items()}
        return [(refusal, causes.get(task.id, "")) for task, refusal in zip(tasks, refusals)]

    def _intake(self) -> Intake:
        return Intake(self._site, self._base, self.ledger, self.types.usual.access.whole)

    def page(self, query: Query) -> tuple[list[TaskState], int]:
        """Return a page of tasks, and the cursor of the next."""

        def wait_of(task_id: str) -> str:
            return self._waits.explain(record) if (record := self.ledger.open.get(task_id)) else ""

        records, after = self._store.archive.tasks(query, wait_of)
        return list(map(self.view, records)), after

    def view(self, record: TaskRecord) -> TaskState:
        """The task as clients see it, with what it waits for, and each stop on its level."""
        member = self.ledger.members.get(record.robot)
        heading_for = member.heading_for(record) if member else -1
        view = record.view(self.ledger.utc, self._waits.explain(record), heading_for)
        if not self._site.building.levels:
            return view
        return replace(view, stops=tuple(stop.on_level(self._site) for stop in view.stops))

    def find(self, task_id: str) -> TaskState:
        if record := self.ledger.find(task_id):
            return self.view(record)
        raise InputError(f"no task has the id {task_id!r}")

    def warnings(self, now: float) -> list[Alert]:
        """What needs an operator, although the fleet goes on."""
        monitor, site = self._places.chargers, self._site
        chargers = [
            Alert(
                f"the charger at {site.words_for(site.floor.cell(cell))} gives no charge"
                + f": {monitor.causes.get(cell)}" * (cell in monitor.causes)
            )
            for cell in monitor.dead
        ]
        return [
            *device_alerts(self.devices),
            *chargers,
            *self._stalls.alerts(now),
            *self._recovery.alerts(now),
            *self._waits.warnings(),
        ]

    def confirm(self, task_id: str, now: float, stop: int = 0, by: str = "") -> TaskState:
        """Let the robot go on from the nth stop that it serves; with 0, from wherever it waits."""
        self.find(task_id)
        record = self.ledger.find(task_id)
        assert record
        if record.stage is TaskStage.AWAITING and stop in (0, record.stops_done + 1):
            self.ledger.update(record, lifecycle.confirmed(record))
            self.ledger.log("confirm", task_id, by)
        elif not 0 < (stop or record.stops_done + 1) <= record.confirmed:
            raise InputError(f"task {task_id} does not wait for a confirmation at present")
        self.ledger.commit()
        self._review = min(self._review, now)
        return self.find(task_id)

    def cancel(self, task_id: str, now: float, by: str = "") -> TaskState:
        """Cancel an open task. A finished one stays as it is."""
        if record := self.ledger.open.get(task_id):
            self.ledger.cancel(record, by)
            self._review = min(self._review, now)
        return self.find(task_id)

    def on_traffic(self, state: TrafficState, now: float) -> None:
        # An old sequence is a late message, unless it lasts: then traffic has lost its state.
        lasting = now - self.traffic_heard > self._settings.patience
        if state.sequence < self._traffic.sequence and not lasting:
            return
        self._traffic, self.traffic_heard, self.traffic_known = state, now, True
        self._obstacles.on_traffic(state, now)
        for controls in () if self.rival else state.controls:
            self.operator.merge(controls)
        listed = set()
        for holding in state.robots:
            if Removal(holding.robot, holding.session) not in self.operator.controls.removed:
                listed.add(holding.robot)
                self._recovery.on_holding(self.ledger.on_holding(holding, state.sequence), holding)
        for name, member in self.ledger.members.items():
            if name not in listed:
                member.on_unlisted()

    def on_status(self, status: RobotStatus, now: float) -> None:
        member = self.ledger.members.get(status.robot)
        if not member or not member.holding or status.session != member.session:
            self.strangers.on_status(status, now)
            return
        self.strangers.on_admitted(status)
        before = member.status
        if before and status.sequence <= before.sequence:
            return
        catching_up = member.name not in self._heard or member.recall
        self._recovery.on_status(member, status, now)
        self.ledger.on_status(member, status)
        if catching_up:
            told = (progress.task_id for progress in (*status.progress, *status.finished))
            self.ended_before.update(name for name in told if name not in self.ledger.open)
        if not status.fault:
            member.note_sound(now)
        if before:
            self._energy.observe(before, status, now - self._heard[member.name])
            self._waits.count(before, now - self._heard[member.name])
        self._heard[member.name] = now
        self._stalls.on_status(member, self._in_force, now)
        news = status.revision, status.task_id, status.progress
        if not before or news != (before.revision, before.task_id, before.progress):
            spacing = len(self.ledger.members) / _REVIEWED_A_SECOND
            self._review = min(self._review, self._reviewed + spacing)

    def on_distance(self, report: DistanceReport) -> None:
        key = report.robot, report.session, report.sequence
        cells = report.start, report.end
        real = all(self.types.usual.access.whole.region(cell) for cell in cells)
        if key in self._reports or not real or not 0 <= report.distance < math.inf:
            return
        self._reports[key] = None
        if len(self._reports) > _REPORTS_KEPT:
            self._reports.popitem(last=False)
        self.distance_reports += 1
        member = self.ledger.members.get(report.robot)
        if self.types.of(member.status if member else None).roadmap.on_cells:
            self.estimates.learn(report.start, report.end, report.distance)

    def on_held_stops(self, report: HeldStops, now: float) -> None:
        self.operator.held.on_report(report, now)
        # Traffic has its say first, as it knows of all commands, and a robot only of its stops.
        own = (report.robot,) if report.own else ()
        if (report.of_all or own) and not self.rival and now > self._started + 2 * _REPEAT:
            self.operator.merge(Controls(report.revision, stop_all=report.of_all, stopped=own))

    def on_emergency_stop(self, stop: EmergencyStop) -> None:
        with suppress(StoreError):  # It holds all the same, and `tick` reports the fault.
            self.operator.stop(stop.robot, stop.engaged)

    def tick(self, now: float) -> list[TaskList | Controls]:
        """What to send now."""
        self.ledger.set_time(self._epoch + now)
        if self._dispatcher.collect() or now >= self._review:
            self._review, self._reviewed = now + _REVIEW, now
            self._review_lists(now)
            if now >= self._saved[0] + _SAVE_LEARNED:
                self._note_learned(now)
            self._commit()
        controls = self.operator.controls
        messages: list[TaskList | Controls] = [controls, *self._stored_lists]
        if self.rival:  # Only a stop goes out, lest it lift one of the other server's.
            messages = [controls] if controls.stop_all or controls.stopped else []
        return [message for message in messages if self._is_due(message, now)]

    def _review_lists(self, now: float) -> None:
        self.operator.held.forget(now)
        self._in_force = self.controls_in_force
        if self.rival:
            return
        if not self._recovery.is_waiting(now):
            self._lists.review(self._in_force, self._obstacles.known(now), self.devices, now)
            return
        for member in self.ledger.members.values():
            if member.recall:
                self.ledger.relist(member, list(member.owned.values()))

    def save(self, now: float) -> None:
        """Store what has been learned lately, before a clean exit."""
        self._note_learned(now)
        self._commit()

    def history(self, period: str | tuple[float, float]) -> History:
        """Sum up a period by its name, or by its start and its end."""
        self._save_waits()
        if isinstance(period, str):
            return self._store.archive.history(period, self.ledger.utc)
        return self._store.archive.history_between(*period, self.ledger.utc)

    def _save_waits(self) -> None:
        with suppress(StoreError):  # They stay for the next time.
            self._store.add_waits(self._waits.seconds, self.ledger.utc)
            self._waits.seconds.clear()

    def _note_learned(self, now: float) -> None:
        self._save_waits()
        if self.distance_reports != self._saved[1]:
            self.ledger.note("estimates", self.estimates.export())
        self._saved = now, self.distance_reports

    def _commit(self) -> None:
        self._store.probe()
        with suppress(StoreError):  # The store keeps the fault.
            self.operator.commit()
            members = (m for m in self.ledger.members.values() if m.heard)
            self._stored_lists = [member.task_list for member in members if member.task_list]

    def _is_due(self, message: TaskList | Controls, now: float) -> bool:
        key = message.robot if isinstance(message, TaskList) else ""
        revision, sent = self._sent.get(key, (0, -math.inf))
        if revision == message.revision and now < sent + _REPEAT:
            return False
        self._sent[key] = message.revision, now
        return True

    def _changed(self, record: TaskRecord) -> None:
        self.failures.on_change(record)
        self.demand.on_change(record)
        if self._on_change:
            self._on_change(self.view(record))
