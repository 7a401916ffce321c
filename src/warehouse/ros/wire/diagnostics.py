"""The fleet's state in the terms of `/diagnostics`."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from warehouse.protocol import TaskStatus
from warehouse.protocol.state import FleetState, RobotState
from warehouse.ros.wire.ports import stamp


def _status(name: str, level: bytes, message: str, **values: object) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(
        level=level, name=f"warehouse: {name}", hardware_id=name, message=message, values=pairs
    )


def _robot(robot: RobotState, reserve: float) -> DiagnosticStatus:
    level, message = DiagnosticStatus.WARN, robot.activity
    if robot.silent or robot.fault:
        level, message = DiagnosticStatus.ERROR, "silent" if robot.silent else robot.fault
        if robot.carrying:
            message += f", with the load of task {robot.carrying} on board"
    elif robot.stopped or robot.out_of_service:
        message = "emergency stop" if robot.stopped else "out of service"
    elif 0 <= robot.battery < reserve:
        message = "battery is on its reserve"
    else:
        level = DiagnosticStatus.OK
    battery = f"{robot.battery:.0%}" if robot.battery >= 0 else "unknown"
    return _status(robot.name, level, message, task=robot.task, battery=battery)


def diagnose(state: FleetState, reserve: float, now: float) -> DiagnosticArray:
    if state.fault:
        level, message = DiagnosticStatus.ERROR, state.fault
    elif state.stop_all or state.paused:
        level, message = DiagnosticStatus.WARN, "emergency stop" if state.stop_all else "paused"
    elif state.warnings:
        level, message = DiagnosticStatus.WARN, "; ".join(state.warnings)
    else:
        level, message = DiagnosticStatus.OK, "running"
    counts = {name.value: getattr(state, name) for name in TaskStatus}
    array = DiagnosticArray()
    array.header.stamp = stamp(now)
    array.status = [
        _status("fleet", level, message, **counts, tasks_an_hour=round(state.throughput)),
        *(_robot(robot, reserve) for robot in state.robots),
    ]
    return array
