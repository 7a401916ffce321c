"""Ticks the nodes of a process, from their own clock or in step with the built-in simulator."""

import time
from collections.abc import Sequence
from contextlib import nullcontext

from rclpy.clock import Clock as RosClock
from rclpy.clock import ClockType
from rosgraph_msgs.msg import Clock
from warehouse_msgs.msg import ClockAck

from warehouse.ros.runtime.node import FleetNode
from warehouse.ros.wire import topics

TICK = 0.1
_REPEAT = 0.5


class Pacer:
    """Ticks the nodes of a process by the first node's clock, which is simulated or steady."""

    def __init__(self, nodes: Sequence[FleetNode]) -> None:
        self._nodes = nodes
        first = nodes[0]
        for node in nodes:
            node.use_clock(first.now, first.simulated)
        clock = None if first.simulated else RosClock(clock_type=ClockType.STEADY_TIME)
        first.create_timer(TICK, self._tick, clock=clock)

    def _tick(self) -> None:
        now = self._nodes[0].now()
        for node in self._nodes:
            node.tick(now)

    def poll(self) -> None:
        """Nothing waits for this process."""


class LockstepPacer:
    """Ticks at each `/clock` message, and tells the simulator when the work is done.

    A process that passes on what others send in the same tick, as the safety nodes do, names
    them in `after` and answers only when they have.
    """

    def __init__(self, nodes: Sequence[FleetNode], process: str, after: Sequence[str]) -> None:
        self._nodes, self._process = nodes, process
        self._threaded = [node for node in nodes if type(node).busy is not FleetNode.busy]
        self._gathering = nodes[0].exchange.gathering if nodes[0].exchange else nullcontext
        self._time = self._acknowledged = -1
        self._seconds = self._sent = 0.0
        self._others = dict.fromkeys(after, -1)
        for node in nodes:
            node.use_clock(lambda: self._seconds, simulated=True)
        self._outlet = nodes[0].outlet(topics.CLOCK_ACK)
        nodes[0].listen(topics.CLOCK, self._on_clock)
        if after:
            nodes[0].listen(topics.CLOCK_ACK, self._on_ack)

    def _on_clock(self, message: Clock) -> None:
        nanoseconds = message.clock.sec * 10**9 + message.clock.nanosec
        if nanoseconds != self._time:
            self._time, self._seconds = nanoseconds, nanoseconds / 1e9
            with self._gathering():
                for node in self._nodes:
                    node.tick(self._seconds)
            self.poll()

    def _on_ack(self, message: ClockAck) -> None:
        if message.process in self._others:
            self._others[message.process] = message.nanoseconds
            self.poll()

    def poll(self) -> None:
        done = (
            self._acknowledged != self._time
            and all(other >= self._time for other in self._others.values())
            and not any(node.busy for node in self._threaded)
        )
        if done:
            self._acknowledged = self._time
        if done or time.monotonic() - self._sent > _REPEAT:
            self._sent = time.monotonic()
            self._outlet.send(ClockAck(process=self._process, nanoseconds=self._acknowledged))
