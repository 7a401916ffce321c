"""A simulated docking action: it drives slowly straight onto the dock, and straight back."""

import math

from warehouse.robot.control.remote_goal import GoalOutcome
from warehouse.robot.control.tracking import Command
from warehouse.robot.executive.docking import Docking
from warehouse.site.frames import compose, invert
from warehouse.site.grid.floor import Pose

_SPEED, _GAIN, _THERE = 0.15, 1.5, 0.02


def steer_at_dock(docking: Docking, pose: Pose, works: bool = True) -> Command:
    """Return the command for a robot's present goal. A dock that does not work is never reached."""
    if not (goal := docking.goal):
        return 0.0, 0.0
    dock, onto = goal.content
    ahead, aside, turned = compose(invert(dock.pose if onto else dock.staging), pose)
    if -ahead * (1 if onto else -1) < _THERE:
        goal.settle(GoalOutcome(works or not onto, "it makes no contact"))
        return 0.0, 0.0
    speed = math.copysign(min(_SPEED, _GAIN * abs(ahead)), -ahead)
    return speed, -_GAIN * (math.remainder(turned, math.tau) + math.copysign(3.0, speed) * aside)
