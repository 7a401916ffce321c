"""A goal for another program on the robot, such as Nav2's controller, as the logic sees it."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

_Content = TypeVar("_Content")


class GoalOutcome(NamedTuple):
    """Says how a goal ended, and if it failed, why."""

    success: bool
    cause: str = ""
    obstructed: bool = False
    """Something on the floor is in the way, and the program itself is sound."""


@dataclass(eq=False)
class RemoteGoal(Generic[_Content]):
    """Holds one goal of an action. Whoever owns it cancels it by letting go of it."""

    content: _Content
    begun: float
    heard: float | None = None
    """When the last feedback came."""
    outcome: GoalOutcome | None = None

    def on_feedback(self, now: float) -> None:
        self.heard = now

    def settle(self, outcome: GoalOutcome) -> None:
        self.outcome = self.outcome or outcome
