"""How many robots one server carries: `warehouse server` against puppets over DDS, in real time.

python -m benchmarks.ros.server [--robots N] [--rate 0.25]

At a lower rate all follow a slowed clock, which tells the load of more robots than this computer
could play. Every figure is then by that clock, so the delays are too short.
"""

import argparse
import gc
import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict, deque
from dataclasses import replace
from functools import partial

import numpy as np
import psutil
import rclpy
from rclpy.experimental import EventsExecutor
from rclpy.node import Node
from rclpy.task import Future
from rosgraph_msgs.msg import Clock

from benchmarks.common.loopback import isolate
from benchmarks.ros.puppets import Puppet
from warehouse.inputs.config import load_settings
from warehouse.inputs.sites.loader import load_site
from warehouse.protocol import FINISHED, EdgeWeights, Grant, ReservationRequest
from warehouse.protocol.requests import Place, TaskRequest
from warehouse.robot.core import News
from warehouse.robot.warm_up import warm_up
from warehouse.ros.runtime.processes.priority import give_way, never_interrupt
from warehouse.ros.wire import topics
from warehouse.ros.wire.cdr import record_codec
from warehouse.ros.wire.ports import Outlet, listen, stamp
from warehouse.site.grid.areas import largest_area

_TICK, _SLICES = 0.1, 5
"""Real robots do not tick together, so the puppets take turns in slices of a tick."""
_OPEN = 2
"""Open tasks for each robot."""
_SETTLING = 30.0


class Crowd:
    """The puppets, their orders, and how long each request waits for a grant that has read it."""

    def __init__(self, node: Node, map_name: str, robots: int, rate: float) -> None:
        self._rate, self._began = rate, time.time()
        self._clock = Outlet(node, topics.CLOCK) if rate < 1 else None
        self.settings, self._random = load_settings(), random.Random(0)
        warm_up(self.settings)
        self._site = site = load_site(map_name, self.settings.base)
        self._cells = np.flatnonzero(largest_area(site.floor.free)).tolist()
        starts = enumerate(self._random.sample(self._cells, robots))
        self.puppets = [Puppet(f"robot_{i}", cell, site, self.settings) for i, cell in starts]
        self.delays: list[float] = []
        self.counts = Counter[str]()
        self._unanswered: dict[str, deque[tuple[int, float]]] = defaultdict(deque)
        reports = topics.REQUESTS, topics.STATUS, topics.DISTANCES
        self._outlets = {topic.kind: Outlet(node, topic) for topic in reports}
        self._orders = Outlet(node, topics.NEW_TASKS)
        self._ears = Node("ears", enable_rosout=False)
        """No executor has it, since only a message that is taken by hand tells when it came."""
        grants = replace(topics.GRANT, qos=topics.REPEATED)
        self._grants = {
            puppet.name: listen(self._ears, grants.of(puppet.name), lambda _: None)
            for puppet in self.puppets
        }
        for puppet in self.puppets:
            listen(node, topics.TASK_LIST.of(puppet.name), partial(self._receive, [puppet]))
        for topic in topics.WEIGHTS, topics.CLOSURES:
            listen(node, topic, partial(self._receive, self.puppets))
        listen(node, topics.TASK_EVENTS, self._on_task)
        self._slice = 0
        node.create_timer(_TICK / _SLICES / rate, self._tick)

    def _seconds(self, wall: float = 0.0) -> float:
        """By the fleet's clock: now, or at a time of day."""
        return ((wall or time.time()) - self._began) * self._rate

    def order(self) -> None:
        cells = map(self._site.floor.cell, self._random.sample(self._cells, 2))
        self._orders.send(TaskRequest(stops=tuple(Place(col=c, row=r) for c, r in cells)))

    def waiting(self) -> list[float]:
        """The ages of the requests that are still unanswered."""
        for puppet in self.puppets:
            self._take_grants(puppet)
        now = self._seconds()
        return [now - sent for requests in self._unanswered.values() for _, sent in requests]

    def _on_task(self, task) -> None:
        if task.state in FINISHED:
            self.counts[f"tasks {task.state}"] += 1
            self.order()

    def _receive(self, puppets: list[Puppet], news: News) -> None:
        now = self._seconds()
        self.counts[type(news).__name__] += 1
        if isinstance(news, EdgeWeights) and any(puppet.executor.working for puppet in puppets):
            return  # All would plan again in this one process, and stall it for seconds.
        for puppet in puppets:
            puppet.receive(news, now)

    def _take_grants(self, puppet: Puppet) -> None:
        """Each counts from when DDS has it, as a real robot does not wait for the others' turns."""
        subscription, requests = self._grants[puppet.name], self._unanswered[puppet.name]
        while taken := subscription.handle.take_message(subscription.msg_type, True):
            grant, came = record_codec(Grant).decode(taken[0]), taken[1]["received_timestamp"] / 1e9
            while requests and requests[0][0] <= grant.answered:
                self.delays.append(self._seconds(came) - requests.popleft()[1])
            self._receive([puppet], grant)

    def _tick(self) -> None:
        self._slice = (self._slice + 1) % _SLICES
        if self._clock:
            self._clock.send(Clock(clock=stamp(self._seconds())))
        for puppet in self.puppets[self._slice :: _SLICES]:
            self._take_grants(puppet)
            for message in puppet.tick(self._seconds()):
                self.counts[type(message).__name__] += 1
                if isinstance(message, ReservationRequest):
                    self._unanswered[puppet.name].append((message.sequence, self._seconds()))
                self._outlets[type(message)].send(message)


def _cpu_seconds(server: psutil.Process) -> dict[str, float]:
    processes = {child.cmdline()[-1]: child for child in server.children()}
    processes["puppets"] = psutil.Process()
    return {name: sum(process.cpu_times()[:2]) for name, process in processes.items()}


def measure(
    server: psutil.Process, map_name: str, robots: int, seconds: float, rate: float
) -> dict:
    rclpy.init(args=[])
    node, executor = Node("puppets", enable_rosout=False), EventsExecutor()
    crowd = Crowd(node, map_name, robots, rate)
    executor.add_node(node)
    gc.freeze()
    give_way()  # To the server, and to the thread that notes when grants come.

    def spin(span: float) -> None:
        executor.spin_until_future_complete(Future(), span / rate)

    while not all(puppet.work.list.revision for puppet in crowd.puppets):
        spin(1.0)
        if not server.is_running() or server.status() == psutil.STATUS_ZOMBIE:
            sys.exit("the server has ended")
    for _ in range(robots):
        for _ in range(_OPEN):
            crowd.order()
        spin(0.02)
    spin(min(_SETTLING, seconds))
    crowd.delays.clear()
    crowd.counts.clear()
    before = _cpu_seconds(server)
    spin(seconds)
    period = crowd.settings.traffic.period
    overdue = [age for age in crowd.waiting() if age > period]
    delays = np.array(crowd.delays + overdue)
    return {
        "robots": robots,
        "under_way": sum(puppet.activity.doing == "to_stop" for puppet in crowd.puppets),
        "a_second": {name: round(count / seconds, 1) for name, count in crowd.counts.items()},
        "delay_ms": {p: round(1000 * float(np.percentile(delays, p))) for p in (50, 90, 99, 100)},
        "within_a_period": round(float(np.mean(delays <= period)), 4),
        "within_a_period_and_a_tick": round(float(np.mean(delays <= period + _TICK)), 4),
        "cores": {
            name: round((after - before[name]) / seconds, 2)
            for name, after in _cpu_seconds(server).items()
        },
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--robots", type=int, default=500)
    parser.add_argument("--map", default="paper")
    parser.add_argument("--seconds", type=float, default=90.0)
    parser.add_argument("--rate", type=float, default=1.0, help="a share of real time")
    args = parser.parse_args()
    if not 0 < args.rate <= 1:
        parser.error("--rate must be above 0, and at most 1")
    isolate()
    with tempfile.TemporaryDirectory() as state:
        options = "--map", args.map, "--state", state, "--web-port", "0"
        options += ("--sim-time",) * (args.rate < 1)
        command = sys.executable, "-m", "warehouse", "server", *options
        server = psutil.Popen(command, stdout=subprocess.DEVNULL)
        never_interrupt()  # Real robots would not be on the server's cores at all.
        try:
            report = measure(server, args.map, args.robots, args.seconds, args.rate)
        finally:
            server.terminate()
            server.wait()
    print(json.dumps(report))
    return int(report["within_a_period_and_a_tick"] < 0.99 or max(report["cores"].values()) >= 1)


if __name__ == "__main__":
    sys.exit(main())
