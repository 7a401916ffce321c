"""A fleet passes a door and rides a lift through Open-RMF's own messages and supervisors.

The devices are the built-in simulator's. `RmfDevices` gives them the topics of Open-RMF's drivers.
"""

import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.buildings import building, write_building
from warehouse.protocol import DeviceRequest

WAREHOUSE, PLANT = [sys.executable, "-m", "warehouse"], "/plant"


def supervisors():
    pytest.importorskip("rmf_door_msgs", reason="needs Open-RMF's rmf_door_msgs")
    pytest.importorskip("rmf_lift_msgs", reason="needs Open-RMF's rmf_lift_msgs")
    from ament_index_python import get_search_paths

    folders = [Path(prefix) / "lib" / "rmf_fleet_adapter" for prefix in get_search_paths()]
    found = [file for folder in folders for file in folder.glob("[dl]*_supervisor")]
    return found[:2] or pytest.skip("needs Open-RMF's door_supervisor and lift_supervisor")


class RmfDevices:
    def __init__(self, probe):
        from rmf_door_msgs import msg as door
        from rmf_lift_msgs import msg as lift

        from warehouse.ros.wire import topics
        from warehouse.ros.wire.ports import listen

        self._door, self._lift, node = door, lift, probe.node
        self._requests, self.asked = probe.outlet(topics.device_requests(PLANT)), []
        self.session = self._bound = ""
        self._doors = node.create_publisher(door.DoorState, "door_states", 10)
        self._lifts = node.create_publisher(lift.LiftState, "lift_states", 10)
        node.create_subscription(door.DoorRequest, "door_requests", self._on_door, 10)
        node.create_subscription(lift.LiftRequest, "lift_requests", self._on_lift, 10)
        listen(node, topics.device_states(PLANT), self._on_state)

    def _ask(self, name, wanted, level=""):
        self.asked.append((name, wanted, level))
        self._requests.send(DeviceRequest(name, len(self.asked), wanted, level))

    def _on_door(self, request):
        self._ask(request.door_name, request.requested_mode.value == self._door.DoorMode.MODE_OPEN)

    def _on_lift(self, request):
        ends = request.request_type == request.REQUEST_END_SESSION
        self.session, self._bound = "" if ends else request.session_id, request.destination_floor
        self._ask(request.lift_name, not ends, self._bound)

    def _on_state(self, state):
        if not state.level:
            mode = self._door.DoorMode(value=2 * state.open)
            self._doors.publish(self._door.DoorState(door_name=state.device, current_mode=mode))
            return
        message = self._lift.LiftState(
            lift_name=state.device,
            current_floor=state.level,
            destination_floor=self._bound,
            door_state=2 * state.open,
            current_mode=self._lift.LiftState.MODE_AGV,
            session_id=self.session,
        )
        self._lifts.publish(message)


def test_a_robot_passes_a_door_and_rides_a_lift_and_then_lets_go_of_both(probe, tmp_path):
    from warehouse.ros.wire import topics

    commands, devices = [[file] for file in supervisors()], RmfDevices(probe)
    fleet, truth = probe.record(topics.FLEET_STATE), probe.record(topics.SIMULATOR_STATE)
    files = write_building(tmp_path, ["1.5,0.5,ground"], ["r0,upper_west"], building("A"))
    up = [word for pair in zip(("--map", "--robots", "--tasks"), files) for word in pair]
    up += ["--set", f"simulator.devices={PLANT}", "--set", "base.cell_size=1", "--rate", "1"]
    commands += [[*WAREHOUSE, "rmf", "--sim-time"], [*WAREHOUSE, "up", "--no-web", *up]]
    with ExitStack() as running:
        for command in commands:
            process = running.enter_context(subprocess.Popen(command))
            running.callback(process.send_signal, signal.SIGTERM)
        probe.wait(lambda: fleet and fleet[-1].done and not devices.session)
    assert (fleet[-1].robots[0].level, truth[-1].contacts) == ("upper", 0)
    door = [wanted for name, wanted, _ in devices.asked if name == "ground_door"]
    assert any(door) and not door[-1]
    assert [*dict.fromkeys(at for name, wanted, at in devices.asked if wanted and at)] == [
        "ground",
        "upper",
    ]
