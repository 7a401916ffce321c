"""Has a vehicle do a stop's action once, whatever is lost or restarted meanwhile.

The action is an order of its own, with one node. It is on disk before it is sent, and so is its
outcome before any other order, which would wipe that from the vehicle's state.
"""

import json
from contextlib import suppress
from dataclasses import replace

from warehouse.adapters.vda5050.memory import ActionRecord, VehicleMemory
from warehouse.adapters.vda5050.messages import VehicleState
from warehouse.adapters.vda5050.outbox import OrderNode, Outbox, VehicleOrder, new_id
from warehouse.robot.executive.stop_service import ActionCall, ActionHandler, ActionResult
from warehouse.site.grid.floor import Pose

_LOADS_GAINED = {"pick": 1, "drop": -1}
_FORGOTTEN = "the vehicle has lost its order, and does not say whether it was done"


def _value(text: str) -> object:
    with suppress(ValueError):
        if isinstance(value := json.loads(text, parse_constant=str), int | float | str):
            return value
    return text


class ActionRunner:
    """Has a vehicle do a stop's action exactly once, also across lost messages and restarts.

    Its methods may raise OSError, since each step is first written to the vehicle's file.
    """

    def __init__(
        self, memory: VehicleMemory, outbox: Outbox, load_pairs: list[tuple[str, str]]
    ) -> None:
        self._memory, self._outbox = memory, outbox
        self._load_parameters = {key: _value(text) for key, text in load_pairs}
        self.pending: VehicleOrder | None = None
        self._call: ActionCall | None = None

    @property
    def open(self) -> bool:
        """One has been asked for, and has no outcome yet."""
        action_record = self._memory.now.action_record
        return bool(action_record.id) and not action_record.ended

    def is_running(self, state: VehicleState) -> bool:
        action_record = self._memory.now.action_record
        progress = state.actions.get(action_record.id)
        return self.open and (not progress.ended if progress else self._is_queued(state))

    def explains(self, state: VehicleState) -> bool:
        """Its last action is on its way or is listed, so the vehicle has not lost it."""
        return bool(self.pending) or self._memory.now.action_record.id in state.actions

    def _is_queued(self, state: VehicleState) -> bool:
        return state.order == self._memory.now.action_record.id and state.nodes > 0

    def follow(self, state: VehicleState) -> None:
        action_record = self._memory.now.action_record
        if self.pending and (self.pending.is_echoed(state) or action_record.id in state.actions):
            if not action_record.order_before:  # From now on, no order means that it is lost.
                action_record = replace(action_record, order_before=new_id())
                self._memory.note(action_record=action_record)
            self.pending = None
        if not self.open or self.is_running(state):
            return
        known = (
            action_record.kind in _LOADS_GAINED
            and min(state.loads, action_record.loads_before) >= 0
        )
        if progress := state.actions.get(action_record.id):
            self._end(
                progress.status == "FINISHED", state.about(action_record.id) or progress.result
            )
        elif (
            known
            and (state.loads - action_record.loads_before) * _LOADS_GAINED[action_record.kind] > 0
        ):
            self._end(True, "")
        elif state.order == action_record.order_before:
            if self.pending and self.pending.overdue and (refusal := state.about(action_record.id)):
                self._end(False, refusal)
        elif known:
            self.forget()
        else:
            self._end(False, _FORGOTTEN)

    def _end(self, success: bool, message: str) -> None:
        action_record = replace(
            self._memory.now.action_record, ended=True, success=success, message=message
        )
        self._memory.note(action_record=action_record)
        self.pending = None

    def forget(self) -> None:
        """An open one, of which it is certain that it was not done and will not be."""
        if self.open:
            self._memory.note(action_record=ActionRecord())
        self.pending = self._call = None

    def give_up(self) -> None:
        if self.open:
            self._end(False, "it took too long")

    def answer(self, handler: ActionHandler) -> None:
        """With the outcome, if the call has one."""
        call, action_record = handler.call, self._memory.now.action_record
        if call and action_record.ended and self._is_for(call):
            handler.settle(call, ActionResult(action_record.success, action_record.message))

    def _is_for(self, call: ActionCall) -> bool:
        action_record = self._memory.now.action_record
        same = (action_record.task_id, action_record.stop) == (call.task_id, call.stop)
        return same and (call.repeated or call is self._call)

    def push(self, handler: ActionHandler, state: VehicleState, pose: Pose, now: float) -> None:
        """The vehicle must stand at the stop, with no other order."""
        if (call := handler.call) and not self._is_for(call):
            action_record = ActionRecord(
                id=new_id(),
                kind=call.action,
                task_id=call.task_id,
                stop=call.stop,
                order_before=state.order,
                loads_before=state.loads,
            )
            self._memory.note(action_record=action_record)
            parameters = self._load_parameters if call.action in _LOADS_GAINED else {}
            wanted = self._outbox.action(call.action, action_record.id, "HARD", parameters)
            node = OrderNode.under(pose)._replace(actions=(wanted,))
            self._call, self.pending = call, VehicleOrder(action_record.id, [node])
            handler.take()
        if self.pending:
            self._outbox.push(self.pending, now)
