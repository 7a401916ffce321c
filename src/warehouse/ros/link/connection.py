"""A ROS node of its own for a program that is not one, spun only while the program waits."""

import os
import secrets
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext
from typing import TypeVar

import rclpy
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from warehouse.errors import InputError
from warehouse.ros.enclaves import DEVICES, ROBOT, VEHICLES, Holder, is_secured, role_in_force
from warehouse.ros.link.calls import SchedulerCalls
from warehouse.ros.security.startup import environment, security_variables
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen
from warehouse.waiting import explained

_Result = TypeVar("_Result")
_LONG_WAIT = 4.0
_FIRST_RETRY = 1.0
"""Seconds. An answer is lost if the scheduler has not yet discovered this node."""


class Connection:
    """Gives an ordinary program a ROS node, which is spun only while the program waits."""

    def __init__(
        self,
        timeout: float,
        explain_waits: bool = False,
        keystore: str | os.PathLike[str] | None = None,
        robot: str = "",
    ) -> None:
        """With a `robot` it looks at that one, with that one's key, and has no `link`."""
        self._timeout, self._explain_waits = timeout, explain_waits
        self._context = rclpy.Context()
        with environment(security_variables(keystore, Holder(ROBOT, robot) if robot else None)):
            if not robot and (role := role_in_force()) in (ROBOT, VEHICLES, DEVICES):
                raise InputError(f"a key of the {role} cannot command the fleet: use a client's")
            rclpy.init(
                args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO
            )
            self._secured = is_secured()
        self.node = Node(
            f"warehouse_client_{secrets.token_hex(4)}",
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        if not robot:
            self.link = SchedulerCalls(self.node)

    def close(self) -> None:
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def spin(self, until: Callable[[], object], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not until() and time.monotonic() < deadline:
            self._executor.spin_once(timeout_sec=0.05)
        return bool(until())

    def call(self, request: Callable[..., Future[_Result]], *arguments: object) -> _Result:
        """Repeat a request until it is answered, so that a restart of the scheduler is bridged."""
        with self._waiting():
            return self._repeat(request, *arguments)

    def _repeat(self, request: Callable[..., Future[_Result]], *arguments: object) -> _Result:
        deadline = time.monotonic() + self._timeout
        patience = _FIRST_RETRY
        while True:
            answer = request(*arguments)
            if not self.spin(answer.done, patience):
                answer.cancel()
                patience = min(2 * patience, max(deadline - time.monotonic(), _FIRST_RETRY))
            elif not isinstance(answer.exception(), ConnectionError):
                return answer.result()
            if time.monotonic() > deadline:
                raise self._silence()
            self.spin(lambda: False, 0.05)

    def receive(self, topic: topics.Topic[_Result]) -> _Result:
        """The next message on a topic."""
        heard: list[_Result] = []
        subscription = listen(self.node, topic, heard.append)
        try:
            with self._waiting():
                if not self.spin(lambda: heard, self._timeout):
                    raise self._silence()
        finally:
            self.node.destroy_subscription(subscription)
        return heard[-1]

    def deliver(self, topic: topics.Topic[_Result], message: _Result, receiver: str) -> None:
        """Send one message, and return when every subscriber has acknowledged it."""
        publisher = self.node.create_publisher(topic.kind, topic.name, topic.qos)
        try:
            found = self.spin(publisher.get_subscription_count, self._timeout)
            self.spin(lambda: False, _FIRST_RETRY)  # For other subscribers, and for their side.
            publisher.publish(message)
            if not (found and publisher.wait_for_all_acked(Duration(seconds=self._timeout))):
                raise ConnectionError(f"{receiver} did not answer in {self._timeout:g} s")
        finally:
            self.node.destroy_publisher(publisher)

    def _waiting(self) -> AbstractContextManager[None]:
        text = f"waiting up to {self._timeout:g} s for the scheduler"
        return explained(text, _LONG_WAIT) if self._explain_waits else nullcontext()

    def _silence(self) -> ConnectionError:
        domain = os.environ.get("ROS_DOMAIN_ID") or "0"
        keyed = " to this key" if self._secured else ""
        return ConnectionError(
            f"no scheduler answered{keyed} in {self._timeout:g} s on ROS_DOMAIN_ID {domain}"
        )
