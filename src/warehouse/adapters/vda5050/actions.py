"""Has a vehicle do a stop's action once, whatever is lost or restarted meanwhile.

The action is an order of its own, with one node. It is on disk before it is sent, and so is its
outcome before any other order, which would wipe that from the vehicle's state.
"""

import json
from contextlib import suppress
from dataclasses import replace

from warehouse.adapters.vda5050.memory import Deed, Memory
from warehouse.adapters.vda5050.outbox import Node, Order, Outbox, action, new_id
from warehouse.adapters.vda5050.reading import State
from warehouse.floor.grid import Pose
from warehouse.robot.service import Answer, Call, Handler

_LOADS_GAINED = {"pick": 1, "drop": -1}
_FORGOTTEN = "the vehicle has lost its order, and does not say whether it was done"


def _value(text: str) -> object:
    with suppress(ValueError):
        if isinstance(value := json.loads(text, parse_constant=str), int | float | str):
            return value
    return text


class Actions:
    """Its methods may raise OSError."""

    def __init__(self, memory: Memory, outbox: Outbox, load_pairs: list[tuple[str, str]]) -> None:
        self._memory, self._outbox = memory, outbox
        self._load_parameters = {key: _value(text) for key, text in load_pairs}
        self.pending: Order | None = None
        self._call: Call | None = None

    @property
    def open(self) -> bool:
        """One has been asked for, and has no outcome yet."""
        deed = self._memory.now.deed
        return bool(deed.id) and not deed.ended

    def is_running(self, state: State) -> bool:
        deed = self._memory.now.deed
        progress = state.actions.get(deed.id)
        return self.open and (not progress.ended if progress else self._is_queued(state))

    def _is_queued(self, state: State) -> bool:
        return state.order == self._memory.now.deed.id and state.nodes > 0

    def follow(self, state: State) -> None:
        deed = self._memory.now.deed
        if self.pending and self.pending.is_echoed(state):
            self.pending = None
        if not self.open or self.is_running(state):
            return
        known = deed.kind in _LOADS_GAINED and min(state.loads, deed.loads_before) >= 0
        if progress := state.actions.get(deed.id):
            self._end(progress.status == "FINISHED", state.about(deed.id) or progress.result)
        elif state.order == deed.order_before:
            if self.pending and self.pending.overdue and (refusal := state.about(deed.id)):
                self._end(False, refusal)
        elif known and (state.loads - deed.loads_before) * _LOADS_GAINED[deed.kind] > 0:
            self._end(True, "")
        elif known:
            self.forget()
        else:
            self._end(False, _FORGOTTEN)

    def _end(self, success: bool, message: str) -> None:
        deed = replace(self._memory.now.deed, ended=True, success=success, message=message)
        self._memory.note(deed=deed)
        self.pending = None

    def forget(self) -> None:
        """An open one, of which it is certain that it was not done and will not be."""
        if self.open:
            self._memory.note(deed=Deed())
        self.pending = self._call = None

    def give_up(self) -> None:
        if self.open:
            self._end(False, "it took too long")

    def answer(self, handler: Handler) -> None:
        """With the outcome, if the call has one."""
        call, deed = handler.call, self._memory.now.deed
        if call and deed.ended and self._is_for(call):
            handler.settle(call, Answer(deed.success, deed.message))

    def _is_for(self, call: Call) -> bool:
        deed = self._memory.now.deed
        same = (deed.task_id, deed.stop) == (call.task_id, call.stop)
        return same and (call.repeated or call is self._call)

    def push(self, handler: Handler, state: State, pose: Pose, now: float) -> None:
        """The vehicle must stand at the stop, with no other order."""
        if (call := handler.call) and not self._is_for(call):
            deed = Deed(
                id=new_id(),
                kind=call.action,
                task_id=call.task_id,
                stop=call.stop,
                order_before=state.order,
                loads_before=state.loads,
            )
            self._memory.note(deed=deed)
            parameters = self._load_parameters if call.action in _LOADS_GAINED else {}
            node = Node(*pose[:2], actions=(action(call.action, deed.id, "HARD", parameters),))
            self._call, self.pending = call, Order(deed.id, [node])
            handler.take()
        if self.pending:
            self._outbox.push(self.pending, now)
