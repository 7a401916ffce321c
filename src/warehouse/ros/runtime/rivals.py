"""Notices a second scheduler or traffic node on the same ROS domain."""

import math
import secrets
import socket
import time
from itertools import combinations

import rclpy
from rclpy.node import Node
from std_msgs.msg import String

from warehouse.errors import InputError
from warehouse.protocol.state import SECOND_SERVER
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import Outlet, listen

_KINDS = {"scheduler", "traffic"}
_PERIOD, _MEMORY = 0.3, 3.0
_DISCOVERY, _LISTENING = 1.0, 1.5
"""Seconds for which a new node listens: from its start, and longer once the graph has a namesake,
which may be a dead one."""
_NEWCOMER = 8.0
"""Seconds for which a node gives way to an older one. DDS repeats a lost announcement after 3 s."""
_REMEDY = "end one of them, or give each fleet its own ROS_DOMAIN_ID"


class Rivals:
    """Notices a second scheduler or traffic node on the same ROS domain.

    Each of these nodes repeats its kind, a random number, its computer's name and its age in ms.
    """

    def __init__(self, node: Node) -> None:
        self._node, self._kind = node, node.get_name()
        self._own = f"{self._kind} {secrets.token_hex(4)} {socket.gethostname()}"
        self._heard: dict[str, tuple[float, float]] = {}
        """When each node was first and last heard."""
        self._outlet: Outlet[String] | None = None
        self._due, self._created = 0.0, time.monotonic()
        listen(node, topics.SERVERS, self._hear)

    def _hear(self, message: String) -> None:
        name, _, age = message.data.rpartition(" ")
        if not age.isdecimal():
            return
        now = time.monotonic()
        self._heard[name] = self._heard.get(name, (now, now))[0], now
        newcomer = not self._outlet or now - self._created < min(int(age) / 1000, _NEWCOMER)
        if newcomer and name != self._own and name.startswith(f"{self._kind} "):
            raise InputError(f"{SECOND_SERVER}, on {name.split()[-1]}: {_REMEDY}")

    def refuse_second(self) -> None:
        """Listen for a namesake. Call it before the node has any other callback.

        Hearing one raises InputError, here or in the node's first seconds.
        """
        found = math.inf
        while True:
            rclpy.spin_once(self._node, timeout_sec=0.05)
            now = time.monotonic()
            graph = self._node.get_publishers_info_by_topic(topics.SERVERS.name)
            if any(end.node_name not in _KINDS - {self._kind} for end in graph):
                found = min(found, now)
            if now > (found + _LISTENING if found < math.inf else self._created + _DISCOVERY):
                break
        self._outlet = Outlet(self._node, topics.SERVERS)

    def run_of(self, kind: str) -> str:
        """Return what tells the present node of a kind from earlier ones, if it is being heard."""
        heard = {name: at for name, at in self._heard.items() if name.startswith(f"{kind} ")}
        name = max(heard, key=heard.__getitem__, default="")
        return name if name and time.monotonic() - heard[name][1] < 3 * _PERIOD else ""

    def fault(self) -> str:
        """Empty while there is one of each kind. Call it often: it also speaks for this node."""
        now = time.monotonic()
        if self._outlet and now >= self._due:
            self._due = now + _PERIOD
            self._outlet.send(String(data=f"{self._own} {1000 * (now - self._created):.0f}"))
        self._heard = {name: at for name, at in self._heard.items() if now - at[1] < _MEMORY}
        for one, other in combinations(self._heard, 2):
            firsts, lasts = zip(self._heard[one], self._heard[other])
            if one.split()[:1] == other.split()[:1] and min(lasts) > max(firsts):  # Not a restart.
                computers = " and ".join(sorted({name.split()[-1] for name in (one, other)}))
                return f"{SECOND_SERVER}, on {computers}, so no work is given out: {_REMEDY}"
        return ""
