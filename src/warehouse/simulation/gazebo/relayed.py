"""The link to gz-sim through its own Python bindings, which `relay.py` runs."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from subprocess import DEVNULL, Popen

import numpy as np

from warehouse.robot.perception.scan import Scan
from warehouse.settings.tree import Settings
from warehouse.simulation.gazebo import channels
from warehouse.simulation.gazebo.channels import Channel
from warehouse.simulation.gazebo.install import GzInstall
from warehouse.simulation.gazebo.link import Listener, OdometrySample, Reading
from warehouse.simulation.gazebo.server import GazeboError

_SCRIPT = Path(__file__).with_name("relay.py")
_SOON = 0.2
"""Seconds."""


def _reading(channel: Channel, fields: tuple) -> Reading:
    if channel.gz_type == channels.SCAN.gz_type:
        first, step, nearest, farthest, ranges = fields
        return Scan(first, step, nearest, farthest, np.frombuffer(bytearray(ranges), np.float32))
    return list(fields) if channel == channels.CONTACTS else OdometrySample(*fields)


@contextmanager
def _relay_alive() -> Iterator[None]:
    try:
        yield
    except (EOFError, ConnectionError):
        raise GazeboError("The process that carries Gazebo's topics has ended") from None


class RelayedLink:
    """Carries gz-sim's topics through its own Python bindings, so that no bridge is needed."""

    def __init__(
        self, gazebo: GzInstall, robots: Mapping[str, Settings], listener: Listener
    ) -> None:
        self._gazebo, self._python, self._listener = gazebo, gazebo.python(), listener
        self._sources = {
            channel.topic(robot): (channel, robot)
            for robot, own in robots.items()
            for channel in channels.sensors(own)
        }
        self._processes: list[Popen[bytes]] = []
        self._incoming = self._start("receive", self._sources.values())
        self._outgoing = self._start("send", ((channels.COMMAND, robot) for robot in robots))

    def _start(self, role: str, carried: Iterable[tuple[Channel, str]]) -> Connection:
        ours, theirs = Pipe()
        with theirs:
            relay = Popen(
                [self._python, str(_SCRIPT), role, str(theirs.fileno())],
                env=self._gazebo.environment,
                stdin=DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._processes.append(relay)
        types = {channel.topic(robot): channel.gz_type for channel, robot in carried}
        ours.send((*self._gazebo.bindings, types))
        return ours

    def command(self, robot: str, speed: float, turn_rate: float) -> None:
        with _relay_alive():
            self._outgoing.send((channels.COMMAND.topic(robot), speed, turn_rate))

    def run_to(self, nanoseconds: int) -> None:
        with _relay_alive():
            self._outgoing.send((channels.CONTROL, nanoseconds))

    def receive(self) -> bool:
        with _relay_alive():
            if not self._incoming.poll(_SOON):
                return False
            topic, stamp, fields = self._incoming.recv()
        channel, robot = self._sources[topic]
        self._listener(channel, robot, stamp, _reading(channel, fields))
        return True

    def close(self) -> None:
        for relay in self._processes:
            relay.kill()
            relay.wait()
