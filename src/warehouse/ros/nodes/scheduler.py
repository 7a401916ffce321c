"""The scheduler node."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from geometry_msgs.msg import Point, PoseStamped

from warehouse.errors import InputError
from warehouse.protocol import EmergencyStop, Task, TaskList, TaskStatus
from warehouse.protocol.requests import ANY_YAW, Place, TaskRequest, is_repeat
from warehouse.protocol.state import FleetState, TaskState
from warehouse.ros.nodes.scheduler_services import SchedulerServices
from warehouse.ros.runtime.processes.priority import give_way
from warehouse.ros.runtime.rivals import Rivals
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.runtime.starting import Starters
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import yaw_of
from warehouse.ros.wire.diagnostics import diagnose
from warehouse.ros.wire.ports import Outlet
from warehouse.ros.wire.task_action import TaskActions
from warehouse.scheduler.logbook.entries import EntryKind
from warehouse.scheduler.logbook.recorder import Recorder
from warehouse.scheduler.reporting.overview import Overview
from warehouse.scheduler.scheduler import Scheduler
from warehouse.scheduler.storage.store import Store, StoreError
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
        self._store = Store(folder := self.state_folder, self.site)
        self._worker = ThreadPoolExecutor(1, "allocation", None if self.simulated else give_way)
        self._time, self._ticked = 0.0, 0.0
        self._epoch = self.options(ClockOptions).epoch or time.time()
        self._utc = self._epoch
        self._scheduler = self._new_scheduler(len(problem.robots) if problem else 0)
        self._scheduled = self.site
        """The site that the scheduler has, which lags behind while the store cannot be written."""
        self._rivals.refuse_second()
        self._overview = Overview(self._scheduler, self.site, self._time)
        self._recorder = Recorder(folder, self._store, self.site, self.settings) if folder else None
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
        self._actions = TaskActions(self, self._add, self._cancel)
        if problem:
            self._scheduler.keep_only({robot.name for robot in problem.robots})
            self._submit_initial(list(problem.tasks))
            for robot in problem.robots:
                self._list_outlet(robot.name)
        self.listen(topics.STATUS, lambda status: self._scheduler.on_status(status, self._time))
        self.listen(topics.TRAFFIC_STATE, lambda told: self._scheduler.on_traffic(told, self._time))
        self.listen(topics.HELD_STOPS, lambda held: self._scheduler.on_held_stops(held, self._time))
        self.listen(topics.DISTANCES, lambda report: self._scheduler.on_distance(report))
        self.listen(topics.EMERGENCY_STOP, self._on_stop)
        self.listen(topics.NEW_TASKS, self._on_request)
        self.listen(topics.CLICKED_POINT, lambda at: self._go_to(at.header.frame_id, at.point))
        self.listen(topics.GOAL_POSE, self._on_goal)
        self._answers = SchedulerServices(
            self, self._store, self._scheduler, lambda: self._time, self._tell_robots, self._hurry
        )

    def _new_scheduler(self, expected: int = 0) -> Scheduler:
        scheduler = Scheduler(
            self.site,
            self.settings,
            self._store,
            self._time,
            self.run.seed,
            self._worker,
            expected=expected,
            epoch=self._utc - self._time,
        )
        scheduler.warm_up()
        scheduler.watch_tasks(self._on_change)
        return scheduler

    def _change_site(self) -> None:
        """Go on from the store, as after a restart. That waits until all of it is on disk."""
        self._scheduler.save(self._time)
        if self._scheduler.store_fault:
            return
        were_open = list(self._scheduler.ledger.open)
        try:
            self._store.change_site(self.site)
            self._scheduler = self._new_scheduler()
        except StoreError:
            if not self._store.fault:
                raise
            self._store.change_site(self._scheduled)
            return
        self._scheduled = self.site
        self._answers.follow(self._scheduler)
        self._overview.follow(self._scheduler, self.site)
        for task_id in were_open:
            if task_id not in self._scheduler.ledger.open:  # A stop of it is now blocked.
                self._on_change(self._scheduler.find(task_id))
        self.get_logger().info(text := "the fleet has taken the site that was saved")
        if self._recorder:
            self._recorder.set_site(self.site)
            self._recorder.tell(EntryKind.COMMAND, text, self._utc)

    def _submit_initial(self, tasks: list[Task]) -> None:
        """After a restart the store has these already, and nothing is added."""
        for task in tasks:
            if (known := self._store.find(task.id)) and not is_repeat(known.task, task, self.site):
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
        self._utc = self._epoch + now if self.simulated else time.time()
        self._scheduler.set_epoch(self._utc - self._time)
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
        self.take_saved_site()
        if self._scheduled is not self.site:
            self._change_site()
        self._send()  # A command must also go out while simulated time stands still.
        robots, traffic = map(self._starters.namespaces, ("robot", "traffic"))
        own = filter(None, (self.site_fault, self._recorder.fault if self._recorder else ""))
        state = self._overview.state(self._time, robots, bool(traffic), own)
        self._state.send(replace(state, clock=time.monotonic()))
        self._record(state, wall)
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

    def _hurry(self) -> None:
        """Send what a command has changed, and show it, right after the answer."""
        self._state_due = 0.0

    def _record(self, state: FleetState, wall: float) -> None:
        if snapshots := self._answers.snapshots:
            snapshots.tidy()
        if self._recorder:
            members = self._scheduler.ledger.members.values()
            runs = {m.name: str(m.session) for m in members if not m.silent}
            if traffic := self._rivals.run_of("traffic"):
                runs["the traffic node"] = traffic
            utc = self._utc if self.simulated else time.time()
            self._recorder.on_state(state, self._scheduler.failures.latest, runs, utc, wall)

    def close(self) -> None:
        self._scheduler.save(self._time)
        if self._recorder:
            self._recorder.close(failure=sys.exc_info()[1])
        if snapshots := self._answers.snapshots:
            snapshots.close()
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
        return self._scheduler.submit(request.resolve(self.site), self._time)

    def _cancel(self, task_id: str) -> TaskState:
        return self._scheduler.cancel(task_id, self._time)

    def _on_request(self, request: TaskRequest) -> None:
        try:
            self._add(request)
        except InputError as error:
            self.get_logger().warning(f"refused: {error}")

    def _on_goal(self, goal: PoseStamped) -> None:
        self._go_to(goal.header.frame_id, goal.pose.position, yaw_of(goal.pose.orientation))

    def _go_to(self, frame: str, point: Point, yaw: float = ANY_YAW) -> None:
        if frame in ("map", ""):
            level = self.site.building.level_at(point.x, point.y)  # rviz2 shows the whole sheet.
            place = Place.at(
                (-1, -1), level.to_own((point.x, point.y, yaw)[: 2 + (yaw != ANY_YAW)])
            )
            self._on_request(TaskRequest(stops=(replace(place, level=level.name),)))
        else:
            self.get_logger().warning(f"refused: a goal is in frame {frame}, not map")

    def _tell_robots(self, stop: EmergencyStop) -> None:
        self._echoes.append(stop)
        self._stops.send(stop)
