"""What a robot does at a stop: it stands for the dwell, has the action done, and is confirmed."""

import math
from dataclasses import dataclass

from warehouse.protocol import ActivityKind
from warehouse.robot.activity import Activity
from warehouse.robot.executive.work import Work


@dataclass(frozen=True)
class ActionCall:
    """Asks the robot's own handler to do a stop's action, as in `PerformAction.srv`."""

    action: str
    task_id: str
    stop: int
    load: float
    repeated: bool
    task_data: str = ""
    stop_data: str = ""
    slot: int = 0


@dataclass(frozen=True)
class ActionResult:
    """Says whether the robot's handler has done an action, or why not."""

    success: bool
    message: str = ""


class ActionHandler:
    """Passes the one action under way between the robot's logic and the node that calls for it."""

    def __init__(self) -> None:
        self.call: ActionCall | None = None
        self.taken = False
        """The handler has been reached, so its machinery may be moving."""
        self.answer: ActionResult | None = None
        self.hung = False
        """Set when a call was taken and never answered. The robot must then be stopped."""
        self.actions: tuple[str, ...] | None = None
        """Those that it can do; None for any."""

    def offer(self, actions: tuple[str, ...] | None) -> None:
        """Say which actions there is a handler for. The scheduler gives the robot no others."""
        self.actions = actions

    def begin(self, call: ActionCall) -> None:
        self.call = call

    def take_hang(self) -> bool:
        """Return True once for each call that was taken and never answered."""
        hung, self.hung = self.hung, False
        return hung

    def finish(self) -> None:
        """End a call that has been answered, or whose time is up."""
        self.hung |= self.taken and self.answer is None
        self.end()

    def take(self) -> ActionCall | None:
        """The call that is to be made now, if any."""
        call, self.taken = None if self.taken else self.call, self.call is not None
        return call

    def end(self) -> None:
        """If its stop is still to be served, the call is made again, as after a restart."""
        self.call, self.answer, self.taken = None, None, False

    def settle(self, call: ActionCall, answer: ActionResult) -> None:
        if call is self.call:
            self.answer = answer


class StopService:
    """Serves one stop: it stands for the dwell, has the action done, and awaits confirmation.

    Each step is in the journal before the next begins, so a restart repeats only that step.
    """

    def __init__(self, work: Work, timeout: float) -> None:
        self._work, self._timeout = work, timeout
        self.handler = ActionHandler()
        self.activity = Activity(ActivityKind.IDLE)
        self._until = self._deadline = math.inf

    def interrupt(self) -> None:
        """The robot is not on the stop, so a dwell starts anew."""
        self._until = math.inf

    def dwell_left(self, now: float) -> float:
        return max(self._until - now, 0.0) if self._until < math.inf else 0.0

    def serve(self, now: float) -> bool:
        """Return whether the stop has just been served."""
        work = self._work
        assert work.task and work.stop
        state, stop, done = work.state, work.stop, work.stops_done
        subject = f"stop {work.number + 1} of {work.task.id}"
        if not (state.acting or state.awaiting):
            if stop.takes_time:
                work.engage()
            self._until = min(self._until, now + stop.dwell)
            self.activity = Activity(ActivityKind.SERVING, subject)
            if now < self._until:
                return False
        if state.awaiting:
            self.activity = Activity(ActivityKind.CONFIRMING, subject)
            if work.confirmed:
                work.record(done + 1)
        elif stop.action:
            work.record(done, acting=True)
            self.activity = Activity(ActivityKind.ACTING, f"{stop.action} at {subject}")
            call = ActionCall(
                action=stop.action,
                task_id=work.task.id,
                stop=work.number + 1,
                load=work.task.load,
                repeated=state.acting,
                task_data=work.task.data,
                stop_data=stop.data,
                slot=work.state.slot,
            )
            self.handler.begin(call)
            self._deadline = now + self._timeout
        else:
            return self._finish()
        return state.awaiting and work.state != state

    def await_answer(self, now: float) -> bool:
        """For as long as a call is under way, even one for a task that was cancelled meanwhile.

        Return whether the stop has just been served.
        """
        work, handler, served = self._work, self.handler, False
        call, answer = handler.call, handler.answer
        assert call
        if answer is None and now < self._deadline:
            return False
        if (work.state.task_id, work.number + 1) == (call.task_id, call.stop):
            if answer and answer.success:
                served = self._finish()
            else:
                work.give_up(f"action {call.action} at stop {call.stop} {self._failure()}", False)
        handler.finish()
        return served

    def _failure(self) -> str:
        if answer := self.handler.answer:
            return f"failed: {answer.message[:200] or 'no reason was given'}"
        cause = "gave no answer" if self.handler.taken else "found no handler"
        return f"{cause} in {self._timeout:g} s"

    def _finish(self) -> bool:
        work = self._work
        assert work.stop
        confirm = work.stop.confirm
        work.record(work.stops_done + (not confirm), awaiting=confirm)
        return not confirm
