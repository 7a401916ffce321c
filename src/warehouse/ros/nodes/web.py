"""The node behind the web server. It reads the fleet's state only while someone asks for it."""

import asyncio
import math
import re
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any, TypeVar

from rclpy.duration import Duration
from rclpy.exceptions import InvalidTopicNameException
from rclpy.subscription import Subscription
from std_msgs.msg import String

from warehouse.errors import InputError
from warehouse.inputs.shipped import find_file
from warehouse.inputs.sites.draft import SiteDraft, usual_target
from warehouse.protocol import EmergencyStop, OperatorCommand
from warehouse.protocol.logs import LoggedCommand
from warehouse.protocol.state import FleetState
from warehouse.resources import WORLDS
from warehouse.ros.link.calls import SchedulerCalls
from warehouse.ros.runtime.server_node import ServerNode
from warehouse.ros.runtime.starting import Starters
from warehouse.ros.wire import topics
from warehouse.ros.wire.convert import initial_pose
from warehouse.ros.wire.ports import listen
from warehouse.site.grid.floor import Pose
from warehouse.web.editor import Editor
from warehouse.web.fleet import Calls
from warehouse.web.live_feed import LiveFeed
from warehouse.web.options import PageOptions
from warehouse.web.server import WebServer

_Result = TypeVar("_Result")
_INTEREST = 70.0
"""Seconds after a request for which the state is still read, so that a scraper need not wait."""
_WAIT, _LOOK, _RETRY = 2.0, 0.02, 3.0


class WebNode(ServerNode):
    """Runs the web server, and supplies it with the fleet's state and the scheduler's services."""

    def __init__(self, **options: Any) -> None:
        super().__init__("web", **options)
        self._feed = feed = LiveFeed(self.site)
        self.folder = self.state_folder
        self._starters = Starters(self)
        self._link = SchedulerCalls(self)
        self._jobs: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._states: Subscription | None = None
        self._asked = -math.inf
        self._fields: dict[str, Subscription] = {}
        self._unlogged: deque[LoggedCommand] = deque()
        """Commands that went past the scheduler, until it has kept them."""
        self._logging: tuple[Future[None], float] | None = None
        self._stops = self.outlet(topics.EMERGENCY_STOP)
        self.listen(topics.EMERGENCY_STOP, lambda stop: feed.on_stop(stop.robot, stop.engaged))
        page, source = self.options(PageOptions), find_file(self.run.map, WORLDS, "world")
        draft = SiteDraft(source, self.watched_file or usual_target(source), self.settings.base)
        editor = None if self.run.scen else Editor(draft, self.watched_file is not None)
        self._server = WebServer(page, (feed, self), editor)
        self.outlet(topics.WEB_ADDRESS).send(String(data=self._server.address))
        if page.announce:
            self.get_logger().info(f"Live view: {self._server.address}")

    def poll(self) -> None:
        while self._jobs:
            job, result = self._jobs.popleft()
            if result.set_running_or_notify_cancel():
                try:
                    result.set_result(job())
                except Exception as error:  # It is the request's, and must not end the node.
                    result.set_exception(error)
        if self.take_saved_site():
            self._feed.set_site(self.site)
        self._feed.set_starting(bool(self._starters.namespaces("scheduler")))
        self._follow(set(self._feed.watched.copy().values()))
        self._send_log()

    def _follow(self, watched: set[str]) -> None:
        feed, wanted = self._feed, watched or time.monotonic() - self._asked < _INTEREST
        if wanted and not self._states:
            self._states = listen(
                self, topics.FLEET_STATE, lambda state: feed.on_state(state, time.monotonic())
            )
        elif self._states and not wanted:
            self.destroy_subscription(self._states)
            self._states = None
        for robot in self._fields.keys() - watched:
            self.destroy_subscription(self._fields.pop(robot))
            feed.fields.pop(robot, None)
        for robot in watched - self._fields.keys() - {""}:
            if feed.state and any(robot == known.name for known in feed.state.robots):
                with suppress(InvalidTopicNameException):
                    self._fields[robot] = listen(
                        self,
                        topics.POTENTIAL.of(robot),
                        lambda field: feed.fields.update({field.robot: field}),
                    )

    def _log(self, order: str, robot: str, by: str) -> None:
        self.get_logger().info(f"{order} {robot or 'all'}, by {by}")
        self._unlogged.append(LoggedCommand(order, robot, by, time.time()))

    def _send_log(self) -> None:
        now = time.monotonic()
        if self._logging:
            call, since = self._logging
            if call.done() and not isinstance(call.exception(), ConnectionError):
                self._unlogged.popleft()
            elif now - since < _RETRY:
                return
            call.cancel()
        self._logging = (self._link.log(self._unlogged[0]), now) if self._unlogged else None

    def _subscribers(self, topic: topics.Topic[Any], robot: str) -> int:
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,199}", robot):
            return 0
        return self.count_subscribers(topic.of(robot).name)

    def close(self) -> None:
        self._server.close()

    # The server's thread calls the rest.

    async def _run(self, job: Callable[[], _Result]) -> _Result:
        """In the node's own thread."""
        result: Future[_Result] = Future()
        self._jobs.append((job, result))
        return await asyncio.wrap_future(result)

    async def call(self, call: Callable[[Calls], Future[_Result]]) -> _Result:
        return await asyncio.wrap_future(await self._run(lambda: call(self._link)))

    async def state(self) -> FleetState:
        self._asked = began = time.monotonic()
        while not (state := self._feed.fresh_state(time.monotonic())):
            if time.monotonic() - began > _WAIT:
                raise ConnectionError
            await asyncio.sleep(_LOOK)
        return state

    async def _reaches(self, robot: str, topic: topics.Topic[Any]) -> bool:
        """Whether a robot's node listens. InputError if there is no such robot."""
        if await self._run(lambda: self._subscribers(topic, robot)):
            return True
        if not any(robot == known.name for known in (await self.state()).robots):
            raise InputError(f"no robot is called {robot!r}")
        return False

    async def stop(self, robot: str, by: str) -> bool:
        if robot:  # The scheduler keeps the stop of a robot that is silent.
            await self._reaches(robot, topics.CMD_VEL_RAW)
        self._stops.send(EmergencyStop(robot, True))
        if heard := self._stops.listeners > 1:  # One is this node.
            self._log(OperatorCommand.STOP.value, robot, by)
        return heard

    async def locate(self, robot: str, pose: Pose, by: str, level: str) -> bool:
        if not await self._reaches(robot, topics.INITIAL_POSE):
            return False
        topic = topics.INITIAL_POSE.of(robot)
        publisher = await self._run(
            lambda: self.create_publisher(topic.kind, topic.name, topic.qos)
        )
        try:
            while not publisher.get_subscription_count():
                await asyncio.sleep(_LOOK)
            await asyncio.sleep(_WAIT / 4)  # For other subscribers, and for their side.
            publisher.publish(initial_pose(pose, level))
            if heard := await asyncio.to_thread(
                publisher.wait_for_all_acked, Duration(seconds=_WAIT)
            ):
                self._log("locate", robot, by)
            return heard
        finally:
            await self._run(lambda: self.destroy_publisher(publisher))
