"""Up to a minute of the floor: the robots' tracks, and every change to what they say."""

import json
import math
import zlib
from collections.abc import Mapping

import numpy as np

from warehouse.protocol import TaskStatus
from warehouse.protocol.state import FleetState, RobotState, TaskState
from warehouse.site.site import Site

LONGEST = 60.0
_QUEUE_EVERY = 10
"""Frames between two looks at the tasks that no robot is on. Their plans change all the time."""
_STOPS = 6
_TOLD = "task", "activity", "fault", "silent", "stopped", "carrying", "level", "out_of_service"
Facts = Mapping[str, object]


def _given(facts: Facts) -> Facts:
    return {key: value for key, value in facts.items() if value}


def _hundredths(robot: RobotState) -> list[int]:
    values = robot.x, robot.y, robot.yaw, robot.battery
    return [round(100 * value) if math.isfinite(value) else 0 for value in values]


class Clip:
    """Gathers the frames of up to a minute, in which the fleet has the same robots.

    As JSON it has its `start`, the `times` of its frames from then on, and the `site`'s id.
    `tracks` has each robot's x, y, yaw and battery, in hundredths and each as the difference from
    the frame before. `changes` lists a frame's number, a table, a name, and the facts from then on.
    """

    def __init__(self, site: Site, site_id: str, state: FleetState, utc: float) -> None:
        self._site, self.site_id, self.start = site, site_id, utc
        self._names = [robot.name for robot in state.robots]
        self._times: list[float] = []
        self._poses: list[list[list[int]]] = []
        self._tables: dict[str, Mapping[str, Facts]] = {}
        self._changes: list[tuple[int, str, str, Facts | None]] = []

    def takes(self, state: FleetState, utc: float) -> bool:
        names = [robot.name for robot in state.robots]
        return self._times[-1] <= utc - self.start < LONGEST and names == self._names

    def add(self, state: FleetState, utc: float) -> None:
        robots = state.robots
        self._note("robots", {r.name: _given({k: getattr(r, k) for k in _TOLD}) for r in robots})
        bodies = {r.name: {"radius": r.radius, "footprint": r.footprint} for r in robots}
        self._note("bodies", bodies)
        self._note("devices", {device.name: _given(vars(device)) for device in state.devices})
        self._note("floor", {"": {"closed": state.closed}})
        active = [task for task in state.tasks if task.state == TaskStatus.ACTIVE]
        self._note("active", {task.id: self._task(task) for task in active})
        if len(self._times) % _QUEUE_EVERY == 0:
            others = (task for task in state.tasks if task.state != TaskStatus.ACTIVE)
            self._note("waiting", {task.id: {"reason": task.reason} for task in others})
        self._times.append(math.floor(100 * (utc - self.start)) / 100)
        self._poses.append(list(map(_hundredths, robots)))

    def _task(self, task: TaskState) -> Facts:
        left = [task.stops[index].on_sheet(self._site) for index in task.left[:_STOPS]]
        stops = [stop.cell for stop in left]
        goal = left[0].name_on(self._site) if left else ""
        return _given({"robot": task.robot, "reason": task.reason, "goal": goal, "stops": stops})

    def _note(self, table: str, rows: Mapping[str, Facts]) -> None:
        before, frame = self._tables.get(table, {}), len(self._times)
        self._changes += [(frame, table, n, row) for n, row in rows.items() if before.get(n) != row]
        self._changes += [(frame, table, name, None) for name in before if name not in rows]
        self._tables[table] = rows

    def packed(self) -> bytes:
        """Return its JSON, compressed."""
        poses = np.array(self._poses, np.int64).reshape(len(self._times), len(self._names), 4)
        tracks = np.diff(poses, axis=0, prepend=0).transpose(1, 2, 0).tolist()
        content = {
            "start": self.start,
            "site": self.site_id,
            "times": self._times,
            "tracks": dict(zip(self._names, tracks)),
            "changes": self._changes,
        }
        return zlib.compress(json.dumps(content, separators=(",", ":")).encode())
