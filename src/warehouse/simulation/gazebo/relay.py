"""Carries gz-sim's topics over a pipe, for a computer that has no ros_gz_bridge.

This file runs as a script in Gazebo's own Python, which need not be of our version, so it imports
nothing of ours. It runs twice, to `send` and to `receive`: the bindings hold Python's lock during a
request, and a subscription's callback that waits for the lock would keep the reply from arriving.
"""

import importlib
import math
import os
import sys
import threading
from array import array
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection

_TIMEOUT = 60_000
"""Milliseconds for a request."""
_MODULES = {"LaserScan": "laserscan", "WorldControl": "world_control"}


def _message_class(package: str, gz_type: str) -> type:
    name = gz_type.removeprefix("gz.msgs.")
    return getattr(
        importlib.import_module(f"{package}.{_MODULES.get(name, name.lower())}_pb2"), name
    )


def _plain(gz_type: str, message) -> tuple:  # type: ignore[no-untyped-def]
    """Return the fields that we use, as objects of the standard library."""
    if gz_type == "gz.msgs.LaserScan":
        limits = message.angle_min, message.angle_step, message.range_min, message.range_max
        return *limits, array("f", message.ranges).tobytes()
    if gz_type == "gz.msgs.Odometry":
        place, turn, twist = message.pose.position, message.pose.orientation, message.twist
        yaw = math.remainder(2 * math.atan2(turn.z, turn.w), math.tau)
        return (place.x, place.y, yaw), twist.linear.x, twist.angular.z
    return tuple((each.collision1.name, each.collision2.name) for each in message.contact)


def _receive(pipe: Connection, transport: str, messages: str, topics: dict[str, str]) -> None:
    node, lock = importlib.import_module(transport).Node(), threading.Lock()

    def forward(topic: str, message) -> None:  # type: ignore[no-untyped-def]
        stamp = message.header.stamp
        with lock:
            pipe.send((topic, stamp.sec * 10**9 + stamp.nsec, _plain(topics[topic], message)))

    for topic, gz_type in topics.items():
        node.subscribe(_message_class(messages, gz_type), topic, partial(forward, topic))
    pipe.recv()  # Nothing more comes: this waits for the pipe to close.


def _send(pipe: Connection, transport: str, messages: str, topics: dict[str, str]) -> None:
    """Take a topic with a speed and a turn rate, or the control service with a time to run to."""
    node = importlib.import_module(transport).Node()
    kinds = {topic: _message_class(messages, gz_type) for topic, gz_type in topics.items()}
    publishers = {topic: node.advertise(topic, kind) for topic, kind in kinds.items()}
    control, reply = (_message_class(messages, name) for name in ("WorldControl", "Boolean"))
    while True:
        name, *values = pipe.recv()
        if name in publishers:
            twist = kinds[name](linear={"x": values[0]}, angular={"z": values[1]})
            publishers[name].publish(twist)
        else:
            until = dict(zip(("sec", "nsec"), divmod(values[0], 10**9)))
            node.request(name, control(run_to_sim_time=until), control, reply, _TIMEOUT)


if __name__ == "__main__":
    roles: dict[str, Callable[..., None]] = {"send": _send, "receive": _receive}
    connection = Connection(int(sys.argv[2]))
    try:
        roles[sys.argv[1]](connection, *connection.recv())
    except (EOFError, ConnectionError):
        os._exit(0)
