#!/usr/bin/env python3
"""A driver for one automatic door, whose controller has an input to open it and an end switch.

    python door_driver.py NAME OPEN_FILE IS_OPEN_FILE

Each contact is a file that holds 0 or 1, as the `value` of a GPIO pin does under Linux. For a door
with a PLC or an HTTP interface, change `Contacts`.
"""

import sys
from pathlib import Path

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from warehouse_msgs.msg import DeviceRequest, DeviceState


class Contacts:
    """Reads and writes the door's controller. Either may raise OSError."""

    def __init__(self, command: Path, sensor: Path) -> None:
        self._command, self._sensor = command, sensor

    def hold_open(self, wanted: bool) -> None:
        self._command.write_text(str(int(wanted)))

    def is_fully_open(self) -> bool:
        return self._sensor.read_text().strip() == "1"


class DoorDriver(Node):
    """Does what the last request asks, however old it is: a robot may stand in the door."""

    def __init__(self, name: str, contacts: Contacts) -> None:
        super().__init__("door_driver")
        self._name, self._contacts, self._taken = name, contacts, 0
        self._states = self.create_publisher(DeviceState, "/devices/states", 10)
        self.create_subscription(DeviceRequest, "/devices/requests", self._on_request, 100)
        self.create_timer(0.2, self._report)

    def _on_request(self, request: DeviceRequest) -> None:
        if request.device != self._name:
            return
        try:
            self._contacts.hold_open(request.wanted)
        except OSError as error:
            self.get_logger().error(f"cannot command the door: {error}", throttle_duration_sec=10)
        else:
            self._taken = request.number

    def _report(self) -> None:
        """The sensor is read after the request was taken, so the state can name that request."""
        state = DeviceState(device=self._name, answered=self._taken)
        try:
            state.open = self._contacts.is_fully_open()
        except OSError:
            state.mode = "offline"
        self._states.publish(state)


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    rclpy.init()
    try:
        rclpy.spin(DoorDriver(sys.argv[1], Contacts(*map(Path, sys.argv[2:]))))
    except (KeyboardInterrupt, ExternalShutdownException):
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
