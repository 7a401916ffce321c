"""The scheduler node."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from geometry_msgs.msg import Point, PoseStamped

from warehouse.errors import InputError
from warehouse.protocol import EmergencyStop, OperatorCommand, Task, TaskList, TaskStatus
from warehouse.protocol.logs import LoggedCommand, Query
from warehouse.protocol.requests import ANY_YAW, Place, TaskRequest, is_repeat
from warehouse.protocol.state import LevelFrame, StationGroup, TaskState
from warehouse.ros.runtime.processes.priority import give_way
from warehouse.ros.runtime.rivals import Rivals
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.runtime.starting import Starters
from warehouse.ros.wire import services, topics
from warehouse.ros.wire.convert import from_message, to_message, yaw_of
from warehouse.ros.wire.diagnostics import diagnose
from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.task_action import TaskActions
from warehouse.scheduler.reporting.overview import Overview
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.store import Store
from warehouse.settings.section import Section, setting

_STATE_PERIOD, _DIAGNOSTICS_PERIOD = 0.2, 1.0
"""In wall time, as viewers need no more at any rate of simulation."""
_ENTRIES_A_SECOND = 800
"""A state with many robots and tasks is sent less often, but at least once a second."""
_LONGEST_TICK = 1.0


@dataclass(frozen=True)
class ClockOptions(Section):
    """Says which time of day a simulated run starts at."""

    epoch: float = setting(
        0.0, "Seconds since 1970 at simulated time 0; with 0, this node's start", "[0, inf)"
    )


class SchedulerNode(ServerNode):
    """Connects the `Scheduler` to the robots' topics and the clients' services."""

    def __init__(self, **options: Any) -> None:
        super().__init__("scheduler", **options)
        self._rivals = Rivals(self)
        problem = self.problem if self.run.robots else None
        self._site = problem.site if problem else self.site
        self._store = Store(self.state_folder(), self._site)
        self._worker = ThreadPoolExecutor(1, "allocation", None if self.simulated else give_way)
        self._time, self._ticked = 0.0, 0.0
        self._epoch = self.options(ClockOptions).epoch or time.time()
        self._scheduler = scheduler = Scheduler(
            self._site,
            self.settings,
            self._store,
            self._time,
            self.run.seed,
            self._worker,
            expected=len(problem.robots) if problem else 0,
            epoch=self._epoch,
        )
        scheduler.warm_up()
        self._rivals.refuse_second()
        self._overview = Overview(scheduler, self._site, self._time)
        self._starters = Starters(self)
        self._lists: dict[str, Outlet[TaskList]] = {}
        self._controls = self.outlet(topics.CONTROLS)
        self._stops = self.outlet(topics.EMERGENCY_STOP)
        self._echoes: list[EmergencyStop] = []
        self._events = self.outlet(topics.TASK_EVENTS)
        self._state = self.outlet(topics.FLEET_STATE)
        self._diagnostics = self.outlet(topics.DIAGNOSTICS)
        self._state_due = self._diagnostics_due = 0.0
        self._fault = ""
        self._failures: list[str] = []
        self._warnings: tuple[str, ...] = ()
        self._actions = TaskActions(self, self._add, lambda id: scheduler.cancel(id, self._time))
        scheduler.watch_tasks(self._on_change)
        if problem:
            scheduler.keep_only({robot.name for robot in problem.robots})
            self._submit_initial(list(problem.tasks))
            for robot in problem.robots:
                self._list_outlet(robot.name)
        self.listen(topics.STATUS, lambda status: scheduler.on_status(status, self._time))
        self.listen(topics.TRAFFIC_STATE, lambda state: scheduler.on_traffic(state, self._time))
        self.listen(topics.HELD_STOPS, lambda held: scheduler.on_held_stops(held, self._time))
        self.listen(topics.DISTANCES, scheduler.on_distance)
        self.listen(topics.EMERGENCY_STOP, self._on_stop)
        self.listen(topics.NEW_TASKS, self._on_request)
        self.listen(topics.CLICKED_POINT, lambda at: self._go_to(at.header.frame_id, at.point))
        self.listen(topics.GOAL_POSE, self._on_goal)
        self._serve(services.SUBMIT, self._submit)
        self._serve(services.LIST, self._list)
        self._serve(services.CANCEL, self._cancel)
        self._serve(services.CONFIRM, self._confirm)
        self._serve(services.OPERATE, self._operate)
        self._serve(services.READ_LOG, self._read_log)
        self._serve(services.LOG_ORDER, self._log_order)
        self._serve(services.SITE, self._describe_site)

    def _submit_initial(self, tasks: list[Task]) -> None:
        """After a restart the store has these already, and nothing is added."""
        for task in tasks:
            if (known := self._store.find(task.id)) and not is_repeat(known.task, task, self._site):
                raise InputError(
                    f"{self._store.name}: task {task.id} of an earlier run has other content: "
                    "use other ids or another state folder"
                )
        if refusal := next(filter(None, self._scheduler.submit_all(tasks)), ""):
            raise InputError(refusal)

    def tick(self, now: float) -> None:
        # The scheduler's own time never jumps, whether a clock is set or first heard.
        self._time += min(max(now - self._ticked, 0.0), _LONGEST_TICK)
        self._ticked = now
        utc = self._epoch + now if self.simulated else time.time()
        self._scheduler.set_epoch(utc - self._time)
        self._send()

    def _send(self) -> None:
        for message in self._scheduler.tick(self._time):
            if isinstance(message, TaskList):
                self._list_outlet(message.robot).send(message)
            else:
                self._controls.send(message)

    def _list_outlet(self, robot: str) -> Outlet[TaskList]:
        if robot not in self._lists:
            self._lists[robot] = self.outlet(topics.TASK_LIST.of(robot))
        return self._lists[robot]

    @property
    def busy(self) -> bool:
        return self._scheduler.allocating

    def poll(self) -> None:
        self._scheduler.set_rival(self._rivals.fault())
        self._actions.poll()
        self._log_failures()
        wall = time.monotonic()
        if wall < self._state_due:
            return
        self._send()  # A command must also go out while simulated time stands still.
        robots, traffic = map(self._starters.namespaces, ("robot", "traffic"))
        state = self._overview.state(self._time, robots, traffic_starting=bool(traffic))
        self._state.send(state)
        entries = len(state.robots) + len(state.tasks)
        self._state_due = wall + min(max(_STATE_PERIOD, entries / _ENTRIES_A_SECOND), 1.0)
        if state.fault and state.fault != self._fault:
            self.get_logger().error(state.fault)
        for warning in set(state.warnings).difference(self._warnings):
            self.get_logger().warning(warning)
        self._fault, self._warnings = state.fault, state.warnings
        if wall >= self._diagnostics_due and self._diagnostics.listeners:
            self._diagnostics_due = wall + _DIAGNOSTICS_PERIOD
            reserve = self.settings.scheduler.battery_reserve
            self._diagnostics.send(diagnose(state, reserve, self.stamp_time()))

    def close(self) -> None:
        self._scheduler.save(self._time)
        self._log_failures()
        self._actions.close()
        self._store.close()
        self._worker.shutdown(wait=False, cancel_futures=True)

    def _on_change(self, task: TaskState) -> None:
        self._overview.on_change(task, self._time)
        self._actions.on_change(task)
        if self._events.listeners:
            self._events.send(task)
        if task.state == TaskStatus.FAILED:
            self._failures.append(f"task {task.id} failed: {task.reason}")

    def _log_failures(self) -> None:
        """All in one entry, since an entry takes longer than to store a task."""
        if self._failures:
            self.get_logger().warning("\n".join(self._failures))
            self._failures.clear()

    def _on_stop(self, stop: EmergencyStop) -> None:
        if stop in self._echoes:  # This node's own command must not undo a later one.
            self._echoes.remove(stop)
        else:
            self._scheduler.on_emergency_stop(stop)

    def _add(self, request: TaskRequest) -> TaskState:
        return self._scheduler.submit(request.resolve(self._site), self._time)

    def _on_request(self, request: TaskRequest) -> None:
        try:
            self._add(request)
        except InputError as error:
            self.get_logger().warning(f"refused: {error}")

    def _on_goal(self, goal: PoseStamped) -> None:
        self._go_to(goal.header.frame_id, goal.pose.position, yaw_of(goal.pose.orientation))

    def _go_to(self, frame: str, point: Point, yaw: float = ANY_YAW) -> None:
        if frame in ("map", ""):
            level = self._site.building.level_at(point.x, point.y)  # rviz2 shows the whole sheet.
            place = Place.at(
                (-1, -1), level.to_own((point.x, point.y, yaw)[: 2 + (yaw != ANY_YAW)])
            )
            self._on_request(TaskRequest(stops=(replace(place, level=level.name),)))
        else:
            self.get_logger().warning(f"refused: a goal is in frame {frame}, not map")

    def _serve(self, service: tuple[Any, str], handler: Callable[[Any, Any], None]) -> None:
        def answer(request: Any, response: Any) -> Any:
            try:
                handler(request, response)
            except InputError as error:
                response.refusal = str(error)
            return response

        self.create_service(*service, answer)

    def _submit(self, request: Any, response: Any) -> None:
        ids, refusals = [message.id for message in request.tasks], [""] * len(request.tasks)
        tasks = {}
        for number, message in enumerate(request.tasks):
            try:
                tasks[number] = from_message(TaskRequest, message).resolve(self._site)
            except InputError as error:
                refusals[number] = str(error)
        ledger, seen, known = self._scheduler.ledger, set(), [False] * len(ids)
        for number, task in tasks.items():
            known[number] = task.id in seen or bool(ledger.find(task.id))
            seen.add(task.id)
        answers = self._scheduler.submit_all(list(tasks.values()), request.by)
        for number, refusal in zip(tasks, answers):
            ids[number], refusals[number] = tasks[number].id, refusal
        response.ids, response.refusals, response.known = ids, refusals, known

    def _list(self, request: Any, response: Any) -> None:
        archive = self._store.archive
        if request.id:
            response.tasks = [to_message(self._scheduler.find(request.id))]
            response.history = list(map(to_message, archive.changes_of(request.id)))
            return
        page, response.next = archive.tasks(from_message(Query, request))
        response.tasks = [to_message(self._scheduler.view(record)) for record in page]

    def _read_log(self, request: Any, response: Any) -> None:
        if request.what == "changes":
            changes, response.newest = self._store.archive.changes(request.after)
            response.changes = list(map(to_message, changes))
        elif request.what == "orders":
            response.orders = list(map(to_message, self._store.archive.commands(request.after)))
        else:
            response.history = to_message(self._scheduler.history(request.what))

    def _log_order(self, request: Any, _: Any) -> None:
        order, ledger = from_message(LoggedCommand, request.order), self._scheduler.ledger
        ledger.log(order.order, order.subject, order.by, order.at)
        ledger.commit()

    def _cancel(self, request: Any, response: Any) -> None:
        response.task = to_message(self._scheduler.cancel(request.id, self._time, request.by))

    def _confirm(self, request: Any, response: Any) -> None:
        task = self._scheduler.confirm(request.id, self._time, request.stop, request.by)
        response.task = to_message(task)

    def _operate(self, request: Any, response: Any) -> None:
        known = not request.robot or request.robot in self._scheduler.ledger.members
        if request.order == OperatorCommand.STOP and known:  # Brake before the disk is waited for.
            self._tell_robots(EmergencyStop(request.robot, True))
        try:
            order = request.order, request.robot, list(request.area)
            if request.order == OperatorCommand.STOCK:
                self._scheduler.operator.correct_stock(request.station, request.loads, request.by)
            else:
                response.futile = self._scheduler.operator.obey(
                    *order, request.by, request.task, request.device, request.level
                )
        finally:
            self._state_due = 0.0  # Send it, and show it, right after the answer.
        for clear in self._scheduler.operator.take_clears():
            self._tell_robots(clear)

    def _tell_robots(self, stop: EmergencyStop) -> None:
        self._echoes.append(stop)
        self._stops.send(stop)

    def _describe_site(self, _: Any, response: Any) -> None:
        floor, stations = self._site.floor, self._site.stations
        response.rows, response.cell_size = floor.rows(), float(floor.cell_size)
        response.origin = [float(value) for value in floor.origin]
        response.column_lines, response.row_lines = map(list, floor.lines or ((), ()))
        for name, (col, row) in stations.items():
            place = Place.at((col, row), self._site.exact.get(name, ()))
            place = replace(place, dwell=self._site.rules_of(name).dwell)
            response.stations.append(to_message(replace(place, station=name, col=col, row=row)))
        for level in self._site.building.levels:
            extent = tuple(at for corner in level.extent for at in corner)
            response.levels.append(to_message(LevelFrame(level.name, level.frame, extent)))
        for name, members in self._site.groups.items():
            response.groups.append(to_message(StationGroup(name, members)))
