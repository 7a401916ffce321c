"""A broker, vehicles, the adapter and a server, each a process on loopback that can be killed."""

import json
import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from paho.mqtt import client as mqtt

from warehouse.protocol.state import FleetState, RobotState
from warehouse.ros.link.connection import Connection
from warehouse.ros.wire import topics
from warehouse.ros.wire.ports import listen

ROOT = Path(__file__).parents[2]
WAREHOUSE = sys.executable, "-m", "warehouse"
_MODULES = ROOT / ".build/node/node_modules"
_MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
_PICKING = "vda5050.load_parameters=stationType=floor loadType=EPAL duration=0.5"
_LONGEST = 3600.0


def missing() -> str:
    """Why the rig cannot run here, if it cannot."""
    if not _MOSQUITTO:
        return "needs mosquitto"
    if not shutil.which("node") or not (_MODULES / "vda-5050-lib").is_dir():
        return "needs Node, with which ./run installs vda-5050-lib"
    return ""


class Rig:
    def __init__(
        self, folder: Path, site: str, broker_settings: str = "allow_anonymous true"
    ) -> None:
        self.folder, self.serials = folder, list[str]()
        self._commands: dict[str, Sequence[object]] = {}
        self._running: dict[str, subprocess.Popen] = {}
        self.said: list[tuple[str, dict]] = []
        """Each message through the broker that is JSON, with its topic."""
        self.fleet = FleetState()
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        (folder / "site.yaml").write_text(site)
        (folder / "broker.conf").write_text(f"listener {self.port} 127.0.0.1\n{broker_settings}\n")
        self.start("broker", _MOSQUITTO, "-c", "broker.conf")
        self.start("server", *WAREHOUSE, "server", "--map", "site.yaml", "--no-web", "--state", ".")
        self.ros = Connection(_LONGEST)
        listen(self.ros.node, topics.FLEET_STATE, lambda state: setattr(self, "fleet", state))
        self.mqtt = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        self.mqtt.on_connect = lambda client, *_: client.subscribe("#")
        self.mqtt.on_message = self._on_message
        self.mqtt.reconnect_delay_set(1, 1)
        self.mqtt.connect_async("127.0.0.1", self.port)
        self.mqtt.loop_start()

    def _on_message(self, _: object, __: object, message: mqtt.MQTTMessage) -> None:
        with suppress(ValueError):
            self.said.append((message.topic, json.loads(message.payload)))

    def start(self, name: str, *command: object) -> None:
        """With no command, as before."""
        command = self._commands.setdefault(name, command)
        with (self.folder / f"{name}.log").open("a") as log:
            self._running[name] = subprocess.Popen(
                list(map(str, command)),
                cwd=self.folder,
                env={**os.environ, "NODE_PATH": str(_MODULES)},
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
            )

    def kill(self, name: str) -> None:
        """With the processes that it has started."""
        with self._running.pop(name) as process:
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            process.kill()
            for child in children:
                os.kill(int(child), 9)

    def add_vehicle(
        self, serial: str, start: Sequence[float], modern: bool = False, **more: object
    ) -> None:
        """A `modern` one is scripted. Any other takes `mapId`, `loss`, `battery`, `factsheet`."""
        options = {"port": self.port, "serial": serial, "track": f"{serial}.track", "start": start}
        options |= {"mapId": "hall", "loss": 0, "battery": 100, **more}
        self.serials.append(serial)
        runner, program = (
            (sys.executable, "scripted_client.py") if modern else ("node", "vehicle.js")
        )
        self.start(serial, runner, Path(__file__).with_name(program), json.dumps(options))

    def start_adapter(self, *more: object) -> None:
        vehicles = (f"acme/{serial}" for serial in self.serials)
        options = "--broker", f"127.0.0.1:{self.port}", "--state", ".", "--set", _PICKING
        self.start("adapter", *WAREHOUSE, "vda5050", *options, *more, "--vehicle", *vehicles)

    def change(self, serial: str, **state: object) -> None:
        """As a hand on the vehicle would."""
        pipe = self._running[serial].stdin
        pipe.write(f"{json.dumps(state)}\n".encode())
        pipe.flush()

    def command(self, *arguments: object) -> None:
        command = [*WAREHOUSE, *map(str, arguments)]
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def wait(self, done: Callable[[], object], seconds: float = _LONGEST) -> bool:
        def over() -> object:
            for name, process in self._running.items():
                if name not in self.serials and process.poll() is not None:
                    raise RuntimeError((self.folder / f"{name}.log").read_text())
            return done()

        self.ros.spin(over, seconds)
        return bool(done())

    def robot(self, name: str) -> RobotState:
        return next((r for r in self.fleet.robots if r.name == name), RobotState(name, silent=True))

    def is_ready(self, name: str) -> bool:
        robot = self.robot(name)
        return bool(robot.doing) and not robot.fault

    def track(self, serial: str) -> np.ndarray:
        """Rows of the time, x, y, and whether it is loaded."""
        return np.loadtxt(self.folder / f"{serial}.track", ndmin=2)

    def close(self) -> None:
        self.mqtt.disconnect()
        for process in self._running.values():
            process.terminate()
        for process in self._running.values():
            process.communicate()
        self.ros.close()
