"""What an operator should see to, and since when."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from warehouse.protocol import ActivityKind, DeviceStatus, OperatorCommand
from warehouse.protocol.state import Alert, AlertLevel, FleetState, RobotState
from warehouse.scheduler.operator.controls import OperatorControls

_FLAT = 0.05
_HINDERED = ActivityKind.BLOCKED, ActivityKind.UNHEARD


class Alerts:
    """Turns the fleet's state into alerts for the operator, and remembers since when each holds."""

    def __init__(self) -> None:
        self._since: dict[object, float] = {}

    def of(self, state: FleetState, warnings: Iterable[Alert], utc: float) -> tuple[Alert, ...]:
        """The gravest first, and then the oldest."""
        found = [*warnings, *_of_fleet(state)]
        for robot in state.robots:
            found += (replace(alert, robot=robot.name) for alert in _of_robot(robot))
        before, self._since, dated = self._since, {}, []
        for alert in found:
            about = alert.robot, alert.task, alert.device, alert.remedies
            key = about if alert.remedies else alert.text
            self._since[key] = alert.since or before.get(key, utc)
            dated.append(replace(alert, since=self._since[key]))
        return tuple(
            sorted(dated, key=lambda alert: (list(AlertLevel).index(alert.level), alert.since))
        )


def stop_alerts(state: FleetState, operator: OperatorControls) -> Iterator[Alert]:
    """Of each emergency stop that was commanded or that a robot holds, and of those not obeyed."""
    clear, unconfirmed = (
        (OperatorCommand.CLEAR,),
        [r.name for r in state.robots if r.stop_unconfirmed],
    )
    if state.stop_all:
        outcome = "every robot is told to stand" if unconfirmed else "every robot stands"
        yield Alert(f"emergency stop: {outcome}", AlertLevel.FAULT, clear)
    elif holders := ", ".join(sorted(operator.held.of_all)):
        yield Alert(
            f"the emergency stop of all robots still holds {holders}", AlertLevel.FAULT, clear
        )
    for name in sorted(
        {robot.name for robot in state.robots} & {*operator.controls.stopped, *operator.held.own}
    ):
        yield Alert(f"{name} is under an emergency stop of its own", AlertLevel.FAULT, clear, name)
    for name in unconfirmed:
        text = f"{name} has not confirmed the emergency stop, and may be driving"
        yield Alert(text, AlertLevel.FAULT, robot=name)


def device_alerts(devices: Iterable[DeviceStatus]) -> Iterator[Alert]:
    """Of each door and lift that the fleet cannot use."""
    for device in (device for device in devices if device.fault):
        text = f"the {device.kind} {device.name} {device.fault}"
        if device.holders and device.kind == "lift":
            text += f", and {device.holders[0]} is in it or at its door"
        level = AlertLevel.NOTICE if device.released and not device.holders else AlertLevel.FAULT
        remedy = OperatorCommand.RECLAIM if device.released else OperatorCommand.RELEASE
        yield Alert(text, level, (remedy,), device=device.name)


def _of_fleet(state: FleetState) -> Iterator[Alert]:
    if state.fault:
        yield Alert(state.fault, AlertLevel.FAULT)
    for task in (task for task in state.tasks if task.awaiting_confirmation):
        text = f"task {task.id} on {task.robot} {task.reason}"
        yield Alert(text, remedies=("confirm",), robot=task.robot, task=task.id)
    if state.paused:
        yield Alert("the fleet is paused", AlertLevel.NOTICE, (OperatorCommand.RESUME,))
    if count := len(state.closed):
        text = "1 cell is closed" if count == 1 else f"{count} cells are closed"
        yield Alert(text, AlertLevel.NOTICE, (OperatorCommand.OPEN,))


def _of_robot(robot: RobotState) -> Iterator[Alert]:
    name, retire = robot.name, () if robot.out_of_service else (OperatorCommand.RETIRE,)
    if robot.silent:
        text = f"{name} is silent" + f": {robot.fault}" * bool(robot.fault)
        yield Alert(text, AlertLevel.FAULT, (OperatorCommand.REMOVE,))
    elif robot.fault:
        left_behind = robot.cells and not robot.doing  # An earlier session's cells.
        remedies = "locate", *retire, *((OperatorCommand.REMOVE,) if left_behind else ())
        yield Alert(f"{name}: {robot.fault}", AlertLevel.FAULT, remedies)
    elif robot.doing in _HINDERED:
        remedies = (
            (OperatorCommand.CLOSE, *retire) if robot.doing == ActivityKind.BLOCKED else retire
        )
        yield Alert(f"{name} is {robot.activity}", remedies=remedies)
    elif 0 <= robot.battery < _FLAT and robot.doing != ActivityKind.CHARGING:
        yield Alert(f"the battery of {name} is nearly flat")
    if robot.out_of_service:
        yield Alert(f"{name} is out of service", AlertLevel.NOTICE, (OperatorCommand.REINSTATE,))
